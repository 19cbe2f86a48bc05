package io.github.stampede.sample.embedded;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.stampede.testbed.RedisProcess;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.env.SystemEnvironmentPropertySource;

class EmbeddedRedisTest {
  private static final EmbeddedRedisInitializer ON_WINDOWS =
      new EmbeddedRedisInitializer(
          () -> {
            throw new IllegalStateException("There is no embedded Redis for windows.");
          });

  @Test
  void itListensOnLoopbackAndStopsWithTheApp() {
    RedisProcess redis;
    try (GenericApplicationContext app = new GenericApplicationContext()) {
      new EmbeddedRedisInitializer().initialize(app);
      app.refresh();
      redis = app.getBean(RedisProcess.class);

      assertThat(redis.list("CONFIG", "GET", "bind")).containsExactly("bind", "127.0.0.1");
      assertThat(app.getEnvironment().getProperty("spring.data.redis.port", Integer.class))
          .isEqualTo(redis.port());
    }
    assertThat(redis.isResponsive()).isFalse();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"HOST", "PORT", "URL", "CLUSTER_NODES", "CLUSTER_NODES_0", "SENTINEL_NODES"})
  void noneIsStartedWhenARedisIsNamed(String setting) {
    GenericApplicationContext app = new GenericApplicationContext();
    app.getEnvironment()
        .getPropertySources()
        .addFirst(
            new SystemEnvironmentPropertySource(
                StandardEnvironment.SYSTEM_ENVIRONMENT_PROPERTY_SOURCE_NAME,
                Map.of("SPRING_DATA_REDIS_" + setting, "named")));

    ON_WINDOWS.initialize(app);

    assertThat(app.getEnvironment().getPropertySources().contains("embeddedRedis")).isFalse();
  }

  @Test
  @ExtendWith(OutputCaptureExtension.class)
  void whereItCannotRunTheRemedyIsShownWithoutAStackTrace(CapturedOutput output) {
    SpringApplication app = new SpringApplication(Object.class);
    app.setWebApplicationType(WebApplicationType.NONE);
    app.setInitializers(List.of(ON_WINDOWS));

    assertThatThrownBy(app::run).isInstanceOf(NoEmbeddedRedisException.class);

    assertThat(output.getAll())
        .contains("no embedded Redis for windows", "WSL", "SPRING_DATA_REDIS_HOST")
        .doesNotContain("\tat ");
  }
}
