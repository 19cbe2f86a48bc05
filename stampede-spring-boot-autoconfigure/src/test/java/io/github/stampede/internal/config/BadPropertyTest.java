package io.github.stampede.internal.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class BadPropertyTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      defaults.ttl | -1s | 0 or a duration
      defaults.ttl | ten minutes | 0 or a duration
      defaults.ttl | 3651d | to 3650d
      defaults.ttl | 999999999999999999d | to 3650d
      defaults.ttl | 500us | from 1ms
      caches.a.lease | 0 | a duration from 1ms
      caches.a.jitter | 10 | from 0 to 1
      caches.a.jitter | 0,1 | written like 0.5
      caches.a.jitter | NaN | from 0 to 1
      caches.a.audit | 1.01 | from 0 to 1
      caches.a.audit | -0.1 | from 0 to 1
      caches.a.audit | NaN | from 0 to 1
      caches.a.audit | true | from 0 to 1
      caches.a.audit-rate | 0 | from 1 to 1000
      caches.a.beta | Infinity | from 0 to
      caches.a.max-waiters | 0 | from 1 to
      caches.a.max-fleet-loads | 99999999999 | to 2147483647
      caches.a.refresh | async | background, caller
      caches.a.local.enabled | hot | true, false or auto
      caches.a.local.max-bytes | -1MB | a size from 0
      caches.a.enabled | maybe | true or false
      store | caffeine | redis or memory
      layout                    | boot                | stampede or spring
          in-place.enabled          | maybe               | true or false
          in-place.exclude          | a; b                | separated by commas
          in-place.exclude          | "a,b"               | without quotes
          in-place.shared           | true                | bean names
          max-value-size            | 1GB | to 512MB
      trusted-packages | * | package names
      redis.timeout | 0 | a duration from 1ms
      """)
  void aBadValueNamesItsPropertyAndWhatIsAllowed(String name, String value, String allowed) {
    assertThatThrownBy(Sources.of("stampede." + name + "=" + value)::read)
        .isInstanceOf(InvalidSettingsException.class)
        .hasMessageContainingAll("'stampede." + name + "'", "'" + value + "'", allowed);
  }

  @ParameterizedTest
  @CsvSource({
    "defaults.tll, defaults.ttl",
    "default.ttl, defaults.ttl",
    "ttl, defaults.ttl",
    "local.enabled, defaults.local.enabled",
    "defaults.time-to-live, defaults.ttl",
    "defaults.local, defaults.local.enabled",
    "defaults.key-prefix, key-prefix",
    "timeout, redis.timeout",
    "redis.timout, redis.timeout",
    "serialiser, serializer",
    "caches.products.stale-if-eror, caches.products.stale-if-error",
    "caches.products.locl.ttl, caches.products.local.ttl",
    "caches.products.lcoal.ttl, caches.products.local.ttl",
    "caches.products.local.maxsise, caches.products.local.max-size",
    "cache.products.ttl, caches.products.ttl",
    "products.ttl, caches.products.ttl",
    "caches.products, caches.products.ttl",
    "caches[0], caches.<name>.ttl"
  })
  void anUnknownPropertyIsAnsweredWithTheNearest(String written, String nearest) {
    assertThatThrownBy(Sources.of("stampede." + written + "=1s")::read)
        .hasMessageContainingAll(
            "no property 'stampede." + written + "'",
            "nearest property is 'stampede." + nearest + "'");
  }

  @Test
  void allMistakesAreReportedAtOnceEachWithItsLine() {
    Sources sources =
        new Sources()
            .yaml(
                """
        stampede:
          defaults:
            jitter: 2
            leese: 1s
            ttl: ${absent}
        """);
    assertThatThrownBy(sources::read)
        .hasMessageContainingAll(
            "application.yml] - 3:13",
            "application.yml] - 4:12",
            "application.yml] - 5:10",
            "absent");
  }

  @Test
  void aPlaceholderWithNoValueDoesNotBecomeTheKeyPrefix() {
    assertThatThrownBy(Sources.of("stampede.key-prefix=${shop}:")::read)
        .hasMessageContainingAll("'stampede.key-prefix'", "cannot be resolved");
  }

  @Test
  void inPlaceSettingsThatContradictEachOtherAreRefused() {
    assertThatThrownBy(
            Sources.of("stampede.in-place.exclude=a,b", "stampede.in-place.shared=b")::read)
        .hasMessageContainingAll("'b'", "in-place.shared", "in-place.exclude");
    assertThatThrownBy(
            Sources.of("stampede.layout=spring", "stampede.in-place.enabled=false")::read)
        .hasMessageContainingAll("layout=spring", "in-place.enabled");
  }

  @Test
  void oneSettingWithTwoValuesInOneFileIsRefused() {
    assertThatThrownBy(
            Sources.of("stampede.defaults.null-ttl=1s", "stampede.defaults.nullTtl=2s")::read)
        .hasMessageContaining("two values");
  }

  @Test
  void unrelatedVariablesAndSystemPropertiesPass() {
    Sources sources =
        new Sources()
            .variables(
                "STAMPEDE_REDIS_SERVER=/bin/x",
                "STAMPEDE_PORT=tcp://10.0.0.1:80",
                "STAMPEDE_PORT_80_TCP_ADDR=10.0.0.1",
                "STAMPEDE_SERVICE_HOST=10.0.0.1",
                "STAMPEDE_CACHE_SERVICE_PORT=80",
                "STAMPEDE_CACHES_PORT_80_TCP=x",
                "STAMPEDE_HOME=/x",
                "STAMPEDE_CACHE_DIR=/x",
                "STAMPEDE=1",
                "STAMPEDE_ENABLE=false",
                "MY_STAMPEDE_STORE=x")
            .systemProperties("stampede.version=1");
    assertThat(sources.read().describe()).allMatch(setting -> setting.source().equals("default"));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "STAMPEDE_DEFAULTS_TLL",
        "STAMPEDE_DEFAULT_TTL",
        "STAMPEDE_CACHES_A_EXPIRY",
        "STAMPEDE_CACHE_A_TTL",
        "STAMPEDE_REDIS_TIMOUT"
      })
  void aVariableThatWasMeantForUsIsChecked(String name) {
    assertThatThrownBy(new Sources().variables(name + "=1s")::read)
        .hasMessageContaining("no property '" + name + "'");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "stampede.caches",
        "stampede.defaults",
        "stampede.caches[0].name",
        "stampede.[]",
        "stampede.caches[a.ttl"
      })
  void aMalformedNameIsAnUnknownPropertyAndNoCrash(String name) {
    assertThatThrownBy(Sources.of(name + "=x")::read)
        .isInstanceOf(InvalidSettingsException.class)
        .hasMessageContaining(name);
  }
}
