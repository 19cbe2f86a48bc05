package com.example.shop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.github.stampede.StampedeCacheManager;
import io.github.stampede.testbed.TestRedis;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.BeforeEach;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.test.context.SpringBootTest;

/** The whole application, serving HTTP. Its tests share it, and stay apart by product id. */
@SpringBootTest(webEnvironment = SpringBootTest.WebEnvironment.RANDOM_PORT)
public abstract class RunningShop extends OnRedis {
  private static final int HERD = 32;

  @Autowired protected Catalogue catalogue;
  @Autowired protected Database database;
  @Autowired protected StampedeCacheManager caches;

  @Value("${local.server.port}")
  private int port;

  /** Without Redis the cache would still answer, and hide a client that does not link. */
  @BeforeEach
  void awaitRedis() {
    String key = UUID.randomUUID().toString();
    await()
        .atMost(Duration.ofMinutes(1))
        .untilAsserted(
            () -> {
              caches.getCache("probe").put(key, "value");
              assertThat(TestRedis.shared().list("KEYS", "*" + key + "}")).isNotEmpty();
            });
  }

  protected static void assertHerdGets(Object expected, Callable<Object> call) throws Exception {
    CyclicBarrier start = new CyclicBarrier(HERD);
    Callable<Object> caller =
        () -> {
          start.await();
          return call.call();
        };
    ExecutorService threads = Executors.newFixedThreadPool(HERD);
    try {
      List<Future<Object>> answers = threads.invokeAll(Collections.nCopies(HERD, caller));
      for (Future<Object> answer : answers) {
        assertThat(answer.get()).isEqualTo(expected);
      }
    } finally {
      threads.shutdownNow();
    }
  }

  protected String http(String method, String path) throws Exception {
    HttpRequest request =
        HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + path))
            .method(method, HttpRequest.BodyPublishers.noBody())
            .version(HttpClient.Version.HTTP_1_1)
            .build();
    HttpResponse<String> response =
        HttpClient.newHttpClient().send(request, HttpResponse.BodyHandlers.ofString());
    assertThat(response.statusCode()).as(path + ": " + response.body()).isBetween(200, 299);
    return response.body();
  }
}
