package io.github.stampede.internal.key;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.autoconfigure.Contexts;
import io.github.stampede.internal.codec.Samples;
import io.github.stampede.testbed.RedisProcess;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.domain.Sort;
import org.springframework.security.authentication.UsernamePasswordAuthenticationToken;

/** Key classes that normalise or hide what they hold, used through a cache in Redis. */
@Tag("redis")
@ExtendWith(OutputCaptureExtension.class)
class KeyClassesTest {
  private static RedisProcess redis;

  static final class CaselessCode {
    final String code;

    CaselessCode(String code) {
      this.code = code;
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof CaselessCode that && code.equalsIgnoreCase(that.code);
    }

    @Override
    public int hashCode() {
      return toString().hashCode();
    }

    @Override
    public String toString() {
      return code.toUpperCase(Locale.ROOT);
    }
  }

  record Isbn(String digits) {
    @Override
    public boolean equals(Object other) {
      return other instanceof Isbn && toString().equals(other.toString());
    }

    @Override
    public int hashCode() {
      return toString().hashCode();
    }

    @Override
    public String toString() {
      return "ISBN " + digits.replace("-", "").toUpperCase(Locale.ROOT);
    }
  }

  static final class Credentials {
    final String user;
    final String password;

    Credentials(String user, String password) {
      this.user = user;
      this.password = password;
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Credentials that
          && user.equals(that.user)
          && password.equals(that.password);
    }

    @Override
    public int hashCode() {
      return user.hashCode();
    }

    @Override
    public String toString() {
      return "Credentials of " + user;
    }
  }

  record Masked(Object secret) {
    @Override
    public String toString() {
      return secret == null ? "none" : "[PROTECTED]";
    }
  }

  record Card(String number) {
    @Override
    public String toString() {
      return "****" + number.substring(number.length() - 2);
    }
  }

  @SuppressWarnings("ArrayRecordComponent")
  record Passphrase(char[] letters) {}

  @BeforeAll
  static void start() {
    redis = RedisProcess.start();
  }

  @AfterAll
  static void stop() {
    redis.close();
  }

  private static void withCache(Consumer<Cache> test) {
    redis.call("FLUSHALL");
    Contexts.at(redis.host(), redis.port())
        .run(context -> test.accept(context.getBean(CacheManager.class).getCache("keys")));
  }

  private static String namesInRedis() {
    return redis.list("KEYS", "*").toString();
  }

  @Test
  void evictingAnEqualKeyThatIsSpeltDifferentlyRemovesTheEntry() {
    withCache(
        cache ->
            Map.of(
                    new CaselessCode("ab-1"), new CaselessCode("AB-1"),
                    new Isbn("0-80-x"), new Isbn("080X"),
                    new SimpleKey(1, new CaselessCode("Ab")),
                        new SimpleKey(1, new CaselessCode("aB")))
                .forEach(
                    (read, evicted) -> {
                      cache.get(read, () -> "old");
                      cache.evict(evicted);
                      assertThat(cache.get(read, () -> "new")).as("%s", read).isEqualTo("new");
                    }));
  }

  static Stream<Function<String, Object>> keysWithASecret() {
    return Stream.of(
        secret -> new Credentials("ann", secret),
        secret -> new SimpleKey(1, new Credentials("ann", secret)),
        Masked::new,
        secret -> new Masked(Map.of("token", secret)),
        Card::new,
        secret -> UsernamePasswordAuthenticationToken.unauthenticated("ann", secret));
  }

  @ParameterizedTest
  @MethodSource("keysWithASecret")
  void twoSecretsAreTwoEntriesAndNeitherAppearsInRedisOrTheLog(
      Function<String, Object> key, CapturedOutput log) {
    withCache(
        cache -> {
          cache.get(key.apply("hunter-one-00"), () -> "first");
          cache.put(key.apply("hunter-two-00"), "second");
          cache.evict(key.apply("hunter-three-00"));

          assertThat(cache.get(key.apply("hunter-one-00"), () -> "miss")).isEqualTo("first");
          assertThat(cache.get(key.apply("hunter-two-00"), () -> "miss")).isEqualTo("second");
          assertThat(namesInRedis()).contains("keys:").doesNotContain("hunter");
        });
    assertThat(log.getAll()).doesNotContain("hunter");
  }

  @Test
  void secretsOfOtherTypesAndOneThatEqualsAShownFieldAreHashed() {
    assertThat(KeyText.of(new Credentials("admin", "admin"))).containsOnlyOnce("admin");
    assertThat(KeyText.of(new Masked(987654321))).doesNotContain("987654321");
    assertThat(KeyText.of(new Masked(new byte[] {1, 2, 3, 4}))).doesNotContain("01020304");
    assertThat(KeyText.of(new Passphrase("abc".toCharArray()))).doesNotContain("a,b,c");
  }

  @Test
  void aKeyThatHidesNothingKeepsItsText() {
    assertThat(KeyText.of(PageRequest.of(1, 10, Sort.by("Name"))))
        .isEqualTo(
            "~:org.springframework.data.domain.PageRequest(pageNumber=1,pageSize=10,sort="
                + "~:org.springframework.data.domain.Sort(orders=~list("
                + "~:org.springframework.data.domain.Sort$Order("
                + "direction=ASC,nullHandling=NATIVE,property=Name))))");
    assertThat(KeyText.of(new Samples.Box<>(new String[] {" Tea"})))
        .endsWith("Box(content=~array( Tea))");
  }

  @Test
  void anEvictionAndAPutRemoveTheEntryUnderTheFirstReleasesName() {
    Map<Object, String> formerTexts =
        Map.of(
            new CaselessCode("AB-1"), "(code=AB-1)",
            new Credentials("ann", "pw"), "(password=pw,user=ann)");
    withCache(
        cache ->
            formerTexts.forEach(
                (key, fields) -> {
                  String name = "stampede:{keys:~:" + key.getClass().getName() + fields + "}";
                  for (Runnable write :
                      List.<Runnable>of(() -> cache.evict(key), () -> cache.put(key, "new"))) {
                    redis.call("SET", name, "old");
                    write.run();
                    assertThat(redis.list("KEYS", "*}")).doesNotContain(name);
                  }
                }));
  }
}
