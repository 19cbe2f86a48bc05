package com.example.upgrade;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.example.upgrade.CachedOrders.Order;
import io.github.stampede.StampedeCacheManager;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.context.ConfigurableApplicationContext;

/** One node. It answers each line of its input with a line, and ends when its input does. */
@EnableAutoConfiguration
class OrdersApplication {
  record Query(String text, List<Long> shops) {}

  /** The earlier version wrote the password into the key's name, and this one hashes it. */
  record Login(String user, String password) {
    @Override
    public String toString() {
      return user;
    }
  }

  private CachedOrders orders;
  private List<CompletableFuture<String>> callers = List.of();

  public static void main(String[] args) throws IOException {
    PrintStream answers = System.out;
    System.setOut(System.err);
    try (ConfigurableApplicationContext context =
        new SpringApplicationBuilder(OrdersApplication.class, CachedOrders.class)
            .web(WebApplicationType.NONE)
            .run(args)) {
      OrdersApplication node = context.getBean(OrdersApplication.class);
      node.orders = context.getBean(CachedOrders.class);
      BufferedReader commands = new BufferedReader(new InputStreamReader(System.in, UTF_8));
      for (String line; (line = commands.readLine()) != null; ) {
        answers.println(node.answer(line.split(" ")));
      }
    }
  }

  private Object answer(String[] words) {
    return switch (words[0]) {
      case "jar" -> StampedeCacheManager.class.getProtectionDomain().getCodeSource().getLocation();
      case "loads" -> orders.loads();
      case "find" -> maker(orders.find(key(words[1])));
      case "findTagged" -> maker(orders.findTagged(key(words[1]), words[1]));
      case "put" -> maker(orders.put(key(words[1])));
      case "evict" -> done(() -> orders.evict(key(words[1])));
      case "evictTag" -> done(() -> orders.evictTag(words[1]));
      case "clear" -> done(orders::clear);
      case "beginHerd" -> done(() -> beginHerd(words[1], Integer.parseInt(words[2])));
      case "endHerd" -> endHerd();
      default -> throw new IllegalArgumentException("No such command: " + words[0]);
    };
  }

  /** The key that a text such as {@code record-1} stands for. */
  private static Object key(String text) {
    return switch (text.substring(0, text.indexOf('-'))) {
      case "record" -> new Query(text, List.of(1L, 2L));
      case "login" -> new Login(text, "secret-of-" + text);
      case "arguments" -> new SimpleKey(text, 7, null);
      default -> text;
    };
  }

  private static String maker(Order order) {
    return order.equals(Order.by(order.madeBy())) ? order.madeBy() : "damaged " + order;
  }

  private static String done(Runnable command) {
    command.run();
    return "done";
  }

  private void beginHerd(String key, int size) {
    orders.holdLoads();
    callers =
        Stream.generate(
                () ->
                    CompletableFuture.supplyAsync(
                        () -> maker(orders.findTagged(key(key), key)),
                        caller -> new Thread(caller).start()))
            .limit(size)
            .toList();
  }

  /** Gives the makers of the herd's answers, each once. */
  private String endHerd() {
    orders.releaseLoads();
    return callers.stream()
        .map(CompletableFuture::join)
        .distinct()
        .collect(Collectors.joining(","));
  }
}
