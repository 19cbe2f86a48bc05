package io.github.stampede.internal.observe;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.autoconfigure.Contexts;
import io.github.stampede.internal.observe.endpoint.CacheReport;
import io.github.stampede.internal.observe.endpoint.KeyPrivacy;
import io.github.stampede.internal.observe.endpoint.StampedeEndpoint;
import io.github.stampede.testbed.TestRedis;
import java.security.Principal;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.actuate.endpoint.Access;
import org.springframework.boot.actuate.endpoint.Sanitizer;
import org.springframework.boot.actuate.endpoint.SecurityContext;
import org.springframework.boot.actuate.endpoint.Show;
import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.cache.CacheManager;

class EndpointAccessTest {

  @Test
  @Tag("redis")
  void exposedWithAStarItOnlyReadsAndHidesKeysAndTags() throws Exception {
    try (WebApplication app =
        WebApplication.start(WebApplicationType.SERVLET, TestRedis.shared(), List.of())) {
      Reads reads = app.cache("users");
      reads.get("alice", () -> "value", "user:alice");
      AdviceTest.heat(reads, "alice");
      Gate gate = new Gate();
      var loading = reads.getOnNewThread("alice2", gate);
      gate.awaitEntered();
      WebApplication.Reply cache = app.get("stampede/users");
      WebApplication.Reply all = app.get("stampede");
      gate.open();
      loading.join();
      WebApplication.Reply key = app.get("stampede/users", "key", "alice");

      assertThat(cache.text("/hottestKeys/0/key")).isEqualTo("******");
      assertThat(cache.text("/loadsInFlight/0/key")).isEqualTo("******");
      assertThat(key.text("/records/0/tags/0")).isEqualTo("******");
      assertThat(all.text() + cache.text() + key.text()).doesNotContain("alice");

      assertThat(app.post("action", "clear", "cache", "users").status()).isEqualTo(405);
      assertThat(reads.peek("alice").isPresent()).isTrue();
    }
  }

  @ParameterizedTest
  @CsvSource({
    "management.endpoints.web.exposure.include=health, management.endpoint.stampede.access=UNRESTRICTED",
    "management.endpoints.web.exposure.include=*, management.endpoint.stampede.access=NONE"
  })
  void itDoesNotExistUnlessExposedAndAllowed(String exposure, String access) {
    Applications.observed(Contexts.inMemory())
        .withPropertyValues(exposure, access)
        .run(context -> assertThat(context).doesNotHaveBean(StampedeEndpoint.class));
  }

  @Test
  void whenAuthorizedShowsKeysOnlyToTheNamedRoles() {
    Applications.observed(Contexts.inMemory())
        .withPropertyValues(
            "management.endpoints.web.exposure.include=stampede",
            "management.endpoint.stampede.show-keys=when-authorized",
            "management.endpoint.stampede.roles=OPS")
        .run(
            context -> {
              AdviceTest.heat(Reads.of(context.getBean(CacheManager.class), "users"), "alice");
              StampedeEndpoint endpoint = context.getBean(StampedeEndpoint.class);

              assertThat(List.of(SecurityContext.NONE, new User("SALES"), new User("OPS")))
                  .map(
                      caller ->
                          (CacheReport)
                              endpoint
                                  .describe(
                                      caller, null, "users", null, null, null, null, null, null)
                                  .getBody())
                  .map(report -> report.hottestKeys().get(0).key())
                  .containsExactly("******", "******", "alice");
            });
  }

  @ParameterizedTest
  @CsvSource({"NEVER, ******", "WHEN_AUTHORIZED, ******", "ALWAYS, user:alice"})
  void theLogHasKeysOnlyIfEveryoneMaySeeThem(Show show, String logged) {
    assertThat(new KeyPrivacy(show, Set.of(), new Sanitizer()).viewOfLog().tag("user:alice"))
        .isEqualTo(logged);
  }

  private record User(String role) implements SecurityContext {
    @Override
    public Principal getPrincipal() {
      return () -> "someone";
    }

    @Override
    public boolean isUserInRole(String asked) {
      return role.equals(asked);
    }
  }

  @ParameterizedTest
  @CsvSource({"READ_ONLY, 405", "UNRESTRICTED, 200"})
  void aBootThatKnowsNoAccessLevelsAllowsNoActionEither(String access, int status) {
    Applications.observed(Contexts.inMemory())
        .withClassLoader(new FilteredClassLoader(Access.class))
        .withPropertyValues(
            "management.endpoints.web.exposure.include=stampede",
            "management.endpoint.stampede.access=" + access,
            "spring.cache.cache-names=users")
        .run(
            context ->
                assertThat(
                        context
                            .getBean(StampedeEndpoint.class)
                            .act(
                                SecurityContext.NONE,
                                "clear",
                                null,
                                "users",
                                null,
                                null,
                                null,
                                null,
                                null)
                            .getStatus())
                    .isEqualTo(status));
  }
}
