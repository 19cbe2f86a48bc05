package io.github.stampede.proof.fleet;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.stampede.proof.history.Event;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.lang.reflect.RecordComponent;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.core.convert.support.DefaultConversionService;

/** One process's events, a line each. Nothing is buffered, so a kill loses none that happened. */
final class EventFile implements AutoCloseable {

  private static final String SUFFIX = ".events";
  private static final Map<String, Class<?>> KINDS =
      Arrays.stream(Event.class.getPermittedSubclasses())
          .collect(Collectors.toMap(Class::getSimpleName, Function.identity()));
  private static final Map<Class<?>, RecordComponent[]> FIELDS =
      KINDS.values().stream().collect(Collectors.toMap(kind -> kind, Class::getRecordComponents));

  private final OutputStream out;

  EventFile(Path directory, String name) throws IOException {
    out = new FileOutputStream(directory.resolve(name + SUFFIX).toFile(), true);
  }

  /** The events of all journals in a directory that bear on a key. */
  static List<Event> read(Path directory, String key) throws IOException {
    List<Event> events = new ArrayList<>();
    Predicate<String> wanted =
        line -> line.startsWith(key + "\t") || line.startsWith(Event.EVERY_KEY + "\t");
    try (Stream<Path> files = Files.list(directory)) {
      for (Path file : files.filter(each -> each.toString().endsWith(SUFFIX)).toList()) {
        try (Stream<String> lines = Files.lines(file)) {
          // A kill can cut the last line short.
          lines
              .filter(wanted)
              .filter(line -> line.endsWith("\t."))
              .map(EventFile::parse)
              .forEach(events::add);
        }
      }
    }
    return events;
  }

  void add(Event event) {
    StringJoiner line = new StringJoiner("\t", "", "\t.\n");
    line.add(event.key()).add(event.getClass().getSimpleName());
    try {
      for (RecordComponent field : FIELDS.get(event.getClass())) {
        line.add(
            field.getAccessor().invoke(event).toString().replace('\t', ' ').replace('\n', ' '));
      }
      out.write(line.toString().getBytes(UTF_8));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("An event is a public record", e);
    }
  }

  private static Event parse(String line) {
    String[] words = line.split("\t", -1);
    Class<?> kind = KINDS.get(words[1]);
    RecordComponent[] fields = FIELDS.get(kind);
    Object[] values = new Object[fields.length];
    Arrays.setAll(
        values,
        i ->
            DefaultConversionService.getSharedInstance()
                .convert(words[i + 2], fields[i].getType()));
    try {
      return (Event) kind.getConstructors()[0].newInstance(values);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("An event is a public record", e);
    }
  }

  @Override
  public void close() throws IOException {
    out.close();
  }
}
