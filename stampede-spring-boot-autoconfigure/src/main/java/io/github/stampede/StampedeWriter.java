package io.github.stampede;

import java.lang.reflect.Type;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.springframework.core.ParameterizedTypeReference;
import org.springframework.util.Assert;
import org.springframework.util.ClassUtils;

/**
 * Writes a cache's puts to the database, behind their callers. Declare it as a bean, at most one
 * for each cache. {@code put} and {@code @CachePut} then return once Redis has the value, and the
 * writer is later given the latest value of each key, in batches.
 *
 * <pre>{@code
 * StampedeWriter.of("positions", Long.class, Position.class, changes -> table.upsert(changes))
 * }</pre>
 *
 * <p>Every put is a write, so fill the cache with {@code @Cacheable} or a {@code get} with a
 * loader. Do not put what you have just read from the database: it could replace a newer put. For
 * the same reason, do not hide the cache behind a decorator of your own, which is filled with puts.
 *
 * <p>The writer gets every field of a put, so one that {@code stampede.serializer} leaves out, as
 * {@code @JsonIgnore} asks, is in Redis until it is written. A cache hit still lacks that field: do
 * not change a hit and put it back. A put while beans are being made stops start-up, and one in
 * {@code @PreDestroy} is refused.
 *
 * <p>Each node calls its writer on one thread, outside any transaction. A batch holds a key at most
 * once. The writer must have committed when it returns, and must bear being given a change twice.
 *
 * <p>What it throws decides what follows:
 *
 * <ul>
 *   <li>Bad data splits the batch until the change at fault is alone, and makes that a dead letter.
 *       That is a {@code DataIntegrityViolationException}, an {@code SQLException} of class 22 or
 *       23, an {@code IllegalArgumentException}, or what {@link #rejectingOn} names.
 *   <li>A lost connection, a timeout or another transient failure is retried for ever, with pauses
 *       of up to ten seconds.
 *   <li>Anything else splits the batch too, and is retried. A change becomes a dead letter once it
 *       has failed alone eight times, with another change written between each two of them.
 * </ul>
 *
 * @param <K> the type of the keys
 * @param <V> the type of the values
 * @see StampedeCache#flush
 */
public final class StampedeWriter<K, V> {
  /**
   * The latest put of one key.
   *
   * @param value null to delete the row
   * @param version rises with each put of the key, and is close to Redis's time in microseconds. A
   *     node that stalls inside its writer for longer than the cache's {@code lease} may finish
   *     after its successor. The newer value is then written once more. SQL that stores the version
   *     and ignores a lower one never shows the older value at all.
   * @param tenant what the {@link StampedeTenantResolver} gave for the put; null if it gave none
   */
  public record Change<K, V>(K key, @Nullable V value, long version, @Nullable String tenant) {
    /** A change with no tenant. */
    public Change(K key, @Nullable V value, long version) {
      this(key, value, version, null);
    }
  }

  private final String cacheName;
  private final Class<K> keyType;
  private final Type valueType;
  private final Consumer<List<Change<K, V>>> writer;
  private final Predicate<Throwable> rejection;
  private final @Nullable BiConsumer<String, Runnable> inTenant;

  private StampedeWriter(
      String cacheName,
      Class<K> keyType,
      Type valueType,
      Consumer<List<Change<K, V>>> writer,
      Predicate<Throwable> rejection,
      @Nullable BiConsumer<String, Runnable> inTenant) {
    Assert.hasText(cacheName, "A StampedeWriter needs the name of its cache.");
    Assert.notNull(keyType, "A StampedeWriter needs the type of its keys.");
    Assert.notNull(writer, "A StampedeWriter needs a function that writes a batch.");
    this.cacheName = cacheName;
    this.keyType = keyType;
    this.valueType = valueType;
    this.writer = writer;
    this.rejection = rejection;
    this.inTenant = inTenant;
  }

  /** Creates a writer. A put whose key or value is of another type is refused. */
  public static <K, V> StampedeWriter<K, V> of(
      String cacheName, Class<K> keyType, Class<V> valueType, Consumer<List<Change<K, V>>> writer) {
    Assert.notNull(valueType, "A StampedeWriter needs the type of its values.");
    Type boxed = ClassUtils.resolvePrimitiveIfNecessary(valueType);
    return new StampedeWriter<>(cacheName, keyType, boxed, writer, thrown -> false, null);
  }

  /** As {@link #of(String, Class, Class, Consumer)}, for values of a generic type. */
  public static <K, V> StampedeWriter<K, V> of(
      String cacheName,
      Class<K> keyType,
      ParameterizedTypeReference<V> valueType,
      Consumer<List<Change<K, V>>> writer) {
    Assert.notNull(valueType, "A StampedeWriter needs the type of its values.");
    return new StampedeWriter<>(
        cacheName, keyType, valueType.getType(), writer, thrown -> false, null);
  }

  /** Returns a writer for which these exceptions, too, mean that a change is bad. */
  public StampedeWriter<K, V> rejectingOn(Predicate<? super Throwable> isBadData) {
    return new StampedeWriter<>(
        cacheName, keyType, valueType, writer, rejection.or(isBadData), inTenant);
  }

  /**
   * Returns a writer for an application that has a {@link StampedeTenantResolver}, which cannot
   * start without this. Each batch is of one tenant.
   *
   * @param runAs is given the tenant and the write, and runs the write on this thread as that
   *     tenant. It is not called for puts that had no tenant.
   */
  public StampedeWriter<K, V> inTenant(BiConsumer<String, Runnable> runAs) {
    Assert.notNull(runAs, "inTenant needs a function that runs a write as a tenant.");
    return new StampedeWriter<>(cacheName, keyType, valueType, writer, rejection, runAs);
  }

  /** The cache whose puts are written. */
  public String cacheName() {
    return cacheName;
  }

  /** The type of the keys. */
  public Class<K> keyType() {
    return keyType;
  }

  /** The type of the values. */
  public Type valueType() {
    return valueType;
  }

  /** Whether {@link #inTenant} was given. */
  public boolean knowsTenants() {
    return inTenant != null;
  }

  /** Whether {@link #rejectingOn} names the exception. */
  public boolean rejectsOn(Throwable thrown) {
    return rejection.test(thrown);
  }

  /**
   * Writes a batch, as the tenant of its first change.
   *
   * @throws IllegalStateException if the batch has a tenant, and {@link #inTenant} did not run it
   */
  public void write(List<Change<K, V>> batch) {
    String tenant = batch.isEmpty() ? null : batch.get(0).tenant();
    if (tenant == null) {
      writer.accept(batch);
      return;
    }
    AtomicBoolean written = new AtomicBoolean();
    if (inTenant != null) {
      inTenant.accept(
          tenant,
          () -> {
            writer.accept(batch);
            written.set(true);
          });
    }
    Assert.state(
        written.get(),
        () ->
            "The writer of cache '%s' did not write a tenant's batch. Give it inTenant(..), which must run the write and pass on what it throws."
                .formatted(cacheName));
  }
}
