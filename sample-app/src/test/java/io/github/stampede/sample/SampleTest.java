package io.github.stampede.sample;

import io.github.stampede.sample.catalogue.WatchedRepository;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.junit.jupiter.api.Timeout;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.context.annotation.Import;

/**
 * Runs a test against the whole app, which all such tests share. Inject {@link SampleClient} to
 * call it.
 */
@Target(ElementType.TYPE)
@Retention(RetentionPolicy.RUNTIME)
@SpringBootTest(
    webEnvironment = SpringBootTest.WebEnvironment.RANDOM_PORT,
    properties = {
      "demo.first-result=false",
      // Boot leaves the exporters out of tests unless it is told otherwise.
      "management.prometheus.metrics.export.enabled=true",
      // A busy machine must not pass for a Redis outage.
      "stampede.redis.timeout=20s",
      "spring.data.redis.timeout=20s"
    })
@Import({SampleClient.class, WatchedRepository.class})
@Timeout(120)
public @interface SampleTest {}
