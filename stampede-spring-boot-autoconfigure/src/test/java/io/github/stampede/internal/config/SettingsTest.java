package io.github.stampede.internal.config;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.core.Policy;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.env.PropertiesPropertySourceLoader;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.core.env.CompositePropertySource;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.core.io.ByteArrayResource;

@ExtendWith(OutputCaptureExtension.class)
class SettingsTest {
  @Test
  void withNoPropertyACacheHasTheEnginesDefaults() {
    assertThat(Sources.of().policy("a")).isEqualTo(Policy.builder().build());
  }

  @Test
  void aCacheOverridesOneSettingAndInheritsTheRest() {
    Sources sources =
        Sources.of(
            "stampede.defaults.ttl=10s",
            "stampede.defaults.jitter=0.3",
            "stampede.caches.slow.ttl=60s");
    assertThat(sources.policy("slow"))
        .isEqualTo(Policy.builder().ttl(ofSeconds(60)).jitter(0.3).build());
    assertThat(sources.policy("other"))
        .isEqualTo(Policy.builder().ttl(ofSeconds(10)).jitter(0.3).build());
  }

  @Test
  void everyPropertyReachesItsOwnPartOfThePolicy() {
    Sources sources =
        new Sources()
            .yaml(
                """
        stampede.caches.a:
          ttl: 1s
          jitter: 0.2
          beta: 3
          stale-while-revalidate: 4s
          staleIfError: 5s
          soft_timeout: 6s
          cache-nulls: no
          null-ttl: PT7S
          refresh: Caller
          lease: 8s
          load-timeout: 9s
          max-wait: 10s
          max-waiters: 11
          max-concurrent-loads: 12
          max-fleet-loads: 13
          local: {enabled: auto, max-size: 14, max-bytes: 15kb, ttl: 16s, share-instances: true}
          clear: instant
          invalidation: auto
          enabled: false
        """);
    assertThat(sources.policy("a"))
        .isEqualTo(
            new Policy(
                ofSeconds(1),
                null,
                Duration.ZERO,
                0.2,
                3,
                ofSeconds(4),
                ofSeconds(5),
                ofSeconds(6),
                false,
                ofSeconds(7),
                Policy.Refresh.CALLER,
                ofSeconds(8),
                ofSeconds(9),
                ofSeconds(10),
                11,
                12,
                13,
                new Policy.Local(Policy.Local.Mode.HOT, 14, 15 * 1024, ofSeconds(16), true),
                Policy.Clear.INSTANT,
                Policy.Invalidation.AUTO,
                false));
  }

  @ParameterizedTest
  @CsvSource({
    "on, ALL",
    "off, OFF",
    "yes, ALL",
    "'\"on\"', ALL",
    "true, ALL",
    "false, OFF",
    "AUTO, HOT"
  })
  void theLocalTierTakesYamlsWordsForTrueAndFalse(String word, Policy.Local.Mode mode) {
    Sources sources =
        new Sources()
            .yaml("stampede.caches.a.local.enabled: " + word)
            .properties(
                "stampede.defaults.local.enabled="
                    + (mode == Policy.Local.Mode.HOT ? "true" : "auto"));
    assertThat(sources.policy("a").local().mode()).isEqualTo(mode);
  }

  @Test
  void eachSettingKnowsItsValueAndItsSource() {
    Settings settings =
        new Sources()
            .variables("STAMPEDE_CACHES_A_LEASE=90s")
            .properties(
                "stampede.defaults.load-timeout=1m",
                "spring.cache.redis.time-to-live=20s",
                "stampede.maxValueSize=1024KB")
            .read();
    assertThat(settings.cache("a").describe())
        .contains(
            new Effective("lease", "90s", "STAMPEDE_CACHES_A_LEASE"),
            new Effective("load-timeout", "1m", "stampede.defaults.load-timeout"),
            new Effective("ttl", "20s", "spring.cache.redis.time-to-live"),
            new Effective("max-wait", "2m", "default"),
            new Effective("null-ttl", "20s", "default"),
            new Effective("soft-timeout", "none", "default"));
    assertThat(settings.describe())
        .contains(new Effective("max-value-size", "1MB", "stampede.maxValueSize"));
  }

  @Test
  void bootsPropertiesApplyWhereOursAreSilent() {
    String[] boot = {
      "spring.cache.redis.time-to-live=600000",
      "spring.cache.redis.cache-null-values=false",
      "spring.cache.redis.key-prefix=shop:",
      "spring.cache.cache-names=a, b"
    };
    Settings alone = Sources.of(boot).read();
    assertThat(alone.cache("a").policy().build())
        .isEqualTo(Policy.builder().ttl(ofMinutes(10)).cacheNulls(false).build());
    assertThat(alone.manager().get(ManagerSettings.KEY_PREFIX)).isEqualTo("shop:stampede:");
    assertThat(alone.initialCaches()).containsExactly("a", "b");

    Settings both =
        Sources.of(boot).properties("stampede.defaults.ttl=1m", "stampede.key-prefix=x:").read();
    assertThat(both.cache("a").policy().build().ttl()).isEqualTo(ofMinutes(1));
    assertThat(both.manager().get(ManagerSettings.KEY_PREFIX)).isEqualTo("x:");
  }

  @ParameterizedTest
  @CsvSource({"0, PT0S", "-1s, PT0S", "36500d, P3650D", "5us, PT0.001S"})
  void everyTtlThatBootTakesStillStarts(String written, Duration ttl) {
    assertThat(Sources.of("spring.cache.redis.time-to-live=" + written).policy("a").ttl())
        .isEqualTo(ttl);
  }

  @Test
  void bootsPrefixIsDroppedWhenItIsNotToBeUsed(CapturedOutput output) {
    Settings settings =
        Sources.of("spring.cache.redis.key-prefix=shop:", "spring.cache.redis.use-key-prefix=false")
            .read();
    assertThat(settings.manager().get(ManagerSettings.KEY_PREFIX)).isEqualTo("stampede:");
    assertThat(output).contains("use-key-prefix is false");
  }

  @Test
  void aListIsReadInEachOfItsFormsAndNeverMergedAcrossSources() {
    List<Sources> forms =
        List.of(
            Sources.of("stampede.trusted-packages=a.b, c"),
            Sources.of("stampede.trusted-packages=,a.b,, c,"),
            new Sources().yaml("stampede.trusted-packages: [a.b, c]"),
            new Sources()
                .variables("STAMPEDE_TRUSTED_PACKAGES_0=a.b", "STAMPEDE_TRUSTED_PACKAGES_1=c"));
    for (Sources form : forms) {
      assertThat(
              form.properties("stampede.trusted-packages[2]=d")
                  .read()
                  .manager()
                  .get(ManagerSettings.TRUSTED_PACKAGES))
          .containsExactly("a.b", "c");
    }
  }

  @Test
  void theLayoutAndTheManagersToProtectInPlaceAreRead() {
    Layer manager =
        new Sources()
            .variables("STAMPEDE_IN_PLACE_SHARED=hazelcast, ignite")
            .yaml("stampede: {layout: spring, inPlace.exclude: [sessions, tokens]}")
            .read()
            .manager();
    assertThat(manager.get(ManagerSettings.LAYOUT)).isEqualTo(ManagerSettings.Layout.SPRING);
    assertThat(manager.get(ManagerSettings.IN_PLACE_ENABLED)).isTrue();
    assertThat(manager.get(ManagerSettings.IN_PLACE_EXCLUDE)).containsExactly("sessions", "tokens");
    assertThat(manager.get(ManagerSettings.IN_PLACE_SHARED)).containsExactly("hazelcast", "ignite");
  }

  @Test
  void placeholdersAreResolvedAndAnOverriddenValueIsNotLookedAt() {
    Sources sources =
        Sources.of("stampede.defaults.ttl=${short} ", "short=7s")
            .properties("stampede.defaults.ttl=${absent}");
    assertThat(sources.policy("a").ttl()).isEqualTo(ofSeconds(7));
  }

  @Test
  void anEmptyValueUnsetsAndAnEmptyHeadingIsHarmless() {
    Sources sources =
        Sources.of("stampede.defaults.ttl=")
            .yaml(
                """
        stampede:
          redis:
          defaults: {ttl: 1s, local: {}}
          caches:
            a:
        """);
    assertThat(sources.policy("a")).isEqualTo(Policy.builder().build());
  }

  @ParameterizedTest
  @CsvSource({"stampede.defaults.ttl=9s, PT9S", "'#stampede.defaults.ttl=9s', PT5M"})
  void aByteOrderMarkChangesNothingAboutTheFirstLine(String line, Duration ttl) throws IOException {
    var file =
        new ByteArrayResource(("\uFEFF" + line).getBytes(UTF_8)) {
          @Override
          public String getFilename() {
            return "application.properties";
          }
        };
    Sources sources =
        new Sources().add(new PropertiesPropertySourceLoader().load("file", file).get(0));
    assertThat(sources.policy("a").ttl()).isEqualTo(ttl);
  }

  @Test
  void variablesFollowTheApplicationsEnvironmentPrefix() {
    Sources sources =
        new Sources().variables("STAMPEDE_DEFAULTS_TTL=1s", "SHOP_STAMPEDE_DEFAULTS_TTL=9s");
    assertThat(sources.withEnvironmentPrefix("shop").policy("a").ttl()).isEqualTo(ofSeconds(9));
  }

  @Test
  void aSourceOfVariablesThatIsNotPublicMayHaveAPrefix() {
    class Prefixed extends SystemEnvironmentPropertySource {
      Prefixed() {
        super("variables", Map.of("SHOP_STAMPEDE_DEFAULTS_TTL", "9s"));
      }

      @SuppressWarnings({"UnusedMethod", "EffectivelyPrivate"}) // Found by reflection.
      public String getPrefix() {
        return "shop";
      }
    }
    assertThat(new Sources().add(new Prefixed()).policy("a").ttl()).isEqualTo(ofSeconds(9));
  }

  @Test
  void aSourceThatCannotListItsNamesIsAskedForOurs() {
    PropertySource<Object> opaque =
        new PropertySource<>("vault") {
          @Override
          public Object getProperty(String name) {
            return name.equals("stampede.defaults.ttl") ? "9s" : null;
          }
        };
    assertThat(new Sources().add(opaque).policy("a").ttl()).isEqualTo(ofSeconds(9));
  }

  @Test
  void onePartOfACompositeSourceOverridesTheNextInAnySpelling() {
    CompositePropertySource server = new CompositePropertySource("config server");
    server.addPropertySource(
        new MapPropertySource("production", Map.of("stampede.defaults.nullTtl", "9s")));
    server.addPropertySource(
        new MapPropertySource("common", Map.of("stampede.defaults.null-ttl", "1s")));

    assertThat(new Sources().add(server).policy("a").nullTtl()).isEqualTo(ofSeconds(9));
  }

  @Test
  void bootsViewOfAllSourcesDoesNotHideWhereAValueWasWritten() {
    Settings settings = new Sources().variables("STAMPEDE_DEFAULTS_TTL=9s").attached().read();

    assertThat(settings.defaults().source(CacheSettings.TTL)).isEqualTo("STAMPEDE_DEFAULTS_TTL");
  }

  @Test
  void aSourceMayHoldAListAsACollectionOrAnArray() {
    for (Object names : List.<Object>of(List.of("a", "b"), new String[] {"a", "b"})) {
      Sources sources =
          new Sources().add(new MapPropertySource("code", Map.of("stampede.only-caches", names)));

      assertThat(sources.read().initialCaches()).containsExactly("a", "b");
    }
  }

  @Test
  void aDurationWithoutAUnitIsInMillisecondsAndDrawsAWarning(CapturedOutput output) {
    assertThat(Sources.of("stampede.defaults.ttl=600").policy("a").ttl())
        .isEqualTo(Duration.ofMillis(600));
    assertThat(output).contains("'stampede.defaults.ttl'", "means 600 milliseconds");
  }

  @Test
  void aSizeWithoutAUnitIsInBytesAndDrawsAWarning(CapturedOutput output) {
    assertThat(
            Sources.of("stampede.max-value-size=16")
                .read()
                .manager()
                .get(ManagerSettings.MAX_VALUE_SIZE)
                .toBytes())
        .isEqualTo(16);
    assertThat(output).contains("'stampede.max-value-size'", "means 16 bytes");
  }
}
