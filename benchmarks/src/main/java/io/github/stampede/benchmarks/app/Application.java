package io.github.stampede.benchmarks.app;

import java.util.HashMap;
import java.util.Map;
import java.util.stream.Collectors;
import org.springframework.boot.Banner;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.context.annotation.ImportCandidates;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.support.GenericApplicationContext;

/** A running Spring Boot application with Actuator, as one contender's users would have it. */
public record Application(ConfigurableApplicationContext context, Catalog catalog, Source source)
    implements AutoCloseable {

  public static Application start(Setup setup) {
    Source source = new Source(setup);
    ConfigurableApplicationContext context =
        new SpringApplicationBuilder(Boot.class, setup.contender().catalog())
            .web(WebApplicationType.NONE)
            .bannerMode(Banner.Mode.OFF)
            .registerShutdownHook(false)
            .properties(defaults(setup))
            .properties(setup.contender().properties().toArray(String[]::new))
            .properties(new HashMap<String, Object>(setup.properties()))
            .initializers(
                (GenericApplicationContext starting) -> {
                  starting.registerBean(Setup.class, () -> setup);
                  starting.registerBean(Source.class, () -> source);
                })
            .run();
    return new Application(context, context.getBean(Catalog.class), source);
  }

  @Override
  public void close() {
    context.close();
  }

  private static Map<String, Object> defaults(Setup setup) {
    Map<String, Object> properties = new HashMap<>();
    properties.put("logging.level.root", "warn");
    properties.put("spring.cache.cache-names", Catalog.CACHE);
    if (setup.contender().isStampede() && !setup.contender().isInPlace()) {
      properties.put("stampede.defaults.ttl", setup.ttl().toMillis() + "ms");
    } else {
      properties.put("spring.cache.redis.time-to-live", setup.ttl().toMillis() + "ms");
      properties.put("spring.cache.redis.enable-statistics", "true");
      properties.put(
          "spring.cache.caffeine.spec",
          "recordStats,maximumSize=10000,expireAfterWrite=" + setup.ttl().toSeconds() + "s");
    }
    properties.put("spring.autoconfigure.exclude", unused(setup.contender()));
    return properties;
  }

  /** What is on the class path only for other contenders. */
  private static String unused(Contender contender) {
    String ours = contender.isStampede() ? "io.github.stampede.jdbc." : "io.github.stampede.";
    return ImportCandidates.load(AutoConfiguration.class, null).getCandidates().stream()
        .filter(
            name ->
                name.contains(".autoconfigure.jdbc.")
                    || (name.startsWith(ours) && contender != Contender.STAMPEDE_AUTO))
        .collect(Collectors.joining(","));
  }

  @Configuration(proxyBeanMethods = false)
  @EnableAutoConfiguration
  static class Boot {}
}
