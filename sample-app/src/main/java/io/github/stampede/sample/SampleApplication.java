package io.github.stampede.sample;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;

/** A product catalogue. Stampede needs no set-up here: the starter is enough. */
@SpringBootApplication
public class SampleApplication {
  /** Starts the app. */
  public static void main(String[] args) {
    SpringApplication.run(SampleApplication.class, args);
  }
}
