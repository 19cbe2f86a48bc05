package io.github.stampede.internal.behind;

import io.github.stampede.StampedeWriter;
import io.github.stampede.StampedeWriter.Change;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.springframework.dao.DataAccessResourceFailureException;

/** A database that takes whatever it is given, in the order given, and remembers that. */
final class PositionTable {
  record Position(long x) {}

  final Map<Long, Position> rows = new ConcurrentHashMap<>();
  final List<List<Change<Long, Position>>> batches = new CopyOnWriteArrayList<>();
  final AtomicInteger reads = new AtomicInteger();
  final AtomicInteger calls = new AtomicInteger();

  /** Runs before each write, and may throw or wait. */
  volatile Consumer<List<Change<Long, Position>>> before = batch -> {};

  StampedeWriter<Long, Position> writer() {
    return writerOf(this::write);
  }

  static StampedeWriter<Long, Position> writerOf(Consumer<List<Change<Long, Position>>> write) {
    return StampedeWriter.of("positions", Long.class, Position.class, write);
  }

  void write(List<Change<Long, Position>> batch) {
    calls.incrementAndGet();
    before.accept(batch);
    synchronized (this) {
      batch.forEach(change -> rows.compute(change.key(), (key, old) -> change.value()));
      batches.add(batch);
    }
  }

  Position read(long id) {
    reads.incrementAndGet();
    return rows.get(id);
  }

  List<Change<Long, Position>> changes() {
    return batches.stream().flatMap(List::stream).toList();
  }

  void goDown() {
    before =
        batch -> {
          throw new DataAccessResourceFailureException("The database is down");
        };
  }

  void comeBack() {
    before = batch -> {};
  }
}
