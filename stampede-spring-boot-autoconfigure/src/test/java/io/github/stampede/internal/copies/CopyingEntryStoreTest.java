package io.github.stampede.internal.copies;

import static org.assertj.core.api.Assertions.assertThat;
import static org.mockito.ArgumentMatchers.anyInt;
import static org.mockito.ArgumentMatchers.eq;
import static org.mockito.Mockito.atLeastOnce;
import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.verify;
import static org.mockito.Mockito.when;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.store.CopyStorage;
import io.github.stampede.internal.store.EntryStore;
import io.github.stampede.internal.store.RawEntry;
import io.github.stampede.internal.store.StoredEntry;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class CopyingEntryStoreTest {
  private static final Key KEY = new Key("products", "42");

  /** If it waited for the copy's read to time out, a silent entry would cost a second timeout. */
  @Test
  void aReadTurnsToTheEntryWhileTheReadOfASilentCopyGoesOn() {
    StoredEntry entry = new StoredEntry(new byte[] {1}, List.of());
    EntryStore entries = mock();
    when(entries.get(KEY)).thenReturn(CompletableFuture.completedFuture(entry));
    CompletableFuture<Optional<RawEntry>> silent = new CompletableFuture<>();
    CopyStorage storage = mock();
    when(storage.allowsCopies(KEY)).thenReturn(true);
    when(storage.servers()).thenReturn(32);
    when(storage.serverOf(anyInt())).thenAnswer(call -> call.getArgument(0));
    when(storage.read(eq(KEY), anyInt())).thenReturn(silent);
    CopyingEntryStore store =
        new CopyingEntryStore(entries, key -> Optional.of(storage), Duration.ofMillis(50));
    store.spread(KEY.cache(), 32, key -> true);

    for (int read = 0; read < 10; read++) {
      assertThat(store.get(KEY)).succeedsWithin(Duration.ofSeconds(30)).isSameAs(entry);
    }

    verify(storage, atLeastOnce()).read(eq(KEY), anyInt());
    assertThat(silent).isNotDone();
  }
}
