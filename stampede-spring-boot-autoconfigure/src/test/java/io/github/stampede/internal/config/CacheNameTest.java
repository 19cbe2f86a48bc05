package io.github.stampede.internal.config;

import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.stampede.internal.core.Policy;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CacheNameTest {
  @ParameterizedTest
  @CsvSource({
    "userProfiles, .userProfiles",
    "userProfiles, .user-profiles",
    "userProfiles, [userProfiles]",
    "app.users, [app.users]",
    "app.users, .[app.users]",
    "app.users, .app.users",
    "top_ten, .top_ten",
    "user:roles, .user:roles",
    "商品, .商品",
    "local, .local",
    "ttl, .ttl",
    "geo.local, [geo.local]",
    "user.locale, .user.locale",
    "2024, .2024",
    "#, .#",
    "a[b, [a[b]"
  })
  void aCacheKeepsItsPolicyInAnySpelling(String cache, String spelling) {
    Sources sources = Sources.of("stampede.caches" + spelling + ".ttl=7s");
    assertThat(sources.policy(cache)).isEqualTo(Policy.builder().ttl(ofSeconds(7)).build());
    assertThat(sources.policy("订单").ttl()).isEqualTo(ofMinutes(5));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"USERPROFILES_NULLTTL", "USER_PROFILES_NULL_TTL", "USERPROFILES_NULL_TTL"})
  void anEnvironmentVariableOverridesOneSettingOfTheFile(String name) {
    Sources sources =
        new Sources()
            .variables("STAMPEDE_CACHES_" + name + "=3s")
            .yaml("stampede.caches.userProfiles: {ttl: 7s, null-ttl: 1s}");
    assertThat(sources.policy("userProfiles"))
        .isEqualTo(Policy.builder().ttl(ofSeconds(7)).nullTtl(ofSeconds(3)).build());
  }

  @Test
  void anEnvironmentVariableAlsoOverridesANameInBrackets() {
    Sources sources =
        new Sources()
            .variables("STAMPEDE_CACHES_APP_USERS_TTL=3s")
            .yaml("stampede: {caches: {'[app.users]': {ttl: 7s}}}");
    assertThat(sources.policy("app.users").ttl()).isEqualTo(ofSeconds(3));
  }

  @Test
  void namesInBracketsStayDistinct() {
    Sources sources =
        Sources.of("stampede.caches[top_ten].ttl=1s", "stampede.caches[topTen].ttl=2s");
    assertThat(Stream.of("top_ten", "topTen", "topten").map(name -> sources.policy(name).ttl()))
        .containsExactly(ofSeconds(1), ofSeconds(2), ofMinutes(5));
  }

  @Test
  void inOneFileANameInBracketsBeatsOneThatResemblesIt() {
    Sources sources =
        Sources.of("stampede.caches.topTen.ttl=2s", "stampede.caches[top_ten].ttl=1s");
    assertThat(Stream.of("top_ten", "topTen").map(name -> sources.policy(name).ttl()))
        .containsExactly(ofSeconds(1), ofSeconds(2));
  }

  @Test
  void twoSpellingsInOneFileStopStartUp() {
    assertThatThrownBy(
            Sources.of("stampede.caches.top_ten.ttl=1s", "stampede.caches.topTen.jitter=0")::read)
        .hasMessageContainingAll(
            "differ only in case or punctuation",
            "'stampede.caches[top_ten]' and 'stampede.caches[topTen]'");
  }

  @Test
  void aPropertyThatReachesTwoCachesOrJustMissesOneIsDoubted() {
    Settings settings =
        Sources.of(
                "stampede.caches.top_ten.ttl=1s",
                "stampede.caches.prodcts.ttl=1s",
                "stampede.caches.reviews.redis.ttl=1s",
                "stampede.caches.reviews.ttl=1s",
                "stampede.caches.later.ttl=1s")
            .read();
    assertThat(settings.doubtsAbout(List.of("top_ten", "topTen", "products", "reviews")))
        .satisfiesExactly(
            doubt -> assertThat(doubt).contains("each of the caches [topTen, top_ten]"),
            doubt -> assertThat(doubt).contains("prodcts", "meant for 'products'"),
            doubt -> assertThat(doubt).contains("reviews.redis.ttl", "meant for 'reviews'"));
  }
}
