package com.example.roll;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.example.roll.Accounts.Row;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.util.List;
import java.util.Queue;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.util.ClassUtils;

/**
 * One node and its visitors. It answers each line of input with a line, and ends with its input.
 */
@EnableAutoConfiguration
class AccountsApplication {
  static final List<String> TENANTS = List.of("acme", "globex");
  static final List<String> REDIS_CACHES = List.of("users", "plans");

  /** Visitors read all of these, and write only the busy ones. */
  static final List<String> UNTOUCHED = List.of("kept1", "kept2", "kept3", "kept4", "kept5");

  private static final List<String> BUSY = List.of("busy1", "busy2");
  private static final String PROTECTION = "io.github.stampede.internal.inplace.InPlaceCaches";

  private final ApplicationContext context;
  private final Accounts accounts;
  private final AtomicInteger visits = new AtomicInteger();
  private final Queue<String> herdAnswers = new ConcurrentLinkedQueue<>();
  private List<Thread> visitors = List.of();
  private List<Thread> herd = List.of();
  private volatile boolean draining;

  AccountsApplication(ApplicationContext context, Accounts accounts) {
    this.context = context;
    this.accounts = accounts;
  }

  public static void main(String[] args) throws Exception {
    PrintStream answers = System.out;
    System.setOut(System.err);
    try (ConfigurableApplicationContext context =
        new SpringApplicationBuilder(AccountsApplication.class, Caches.class, Accounts.class)
            .web(WebApplicationType.NONE)
            .run(args)) {
      AccountsApplication node = context.getBean(AccountsApplication.class);
      BufferedReader commands = new BufferedReader(new InputStreamReader(System.in, UTF_8));
      for (String line; (line = commands.readLine()) != null; ) {
        answers.println(node.answer(line.split(" ")));
      }
      node.draining = true;
      join(node.visitors);
    }
  }

  private Object answer(String[] words) throws Exception {
    return switch (words[0]) {
      case "serve" -> visitors = start(2, this::visit);
      case "visits" -> visits.get();
      case "protection" -> protection();
      case "read" -> call("read", words[1], words[2], words[3], "");
      case "put", "evict" -> call(words[0], words[1], words[2], words[3], words[4]);
      case "beginHerd" -> {
        accounts.holdLoads();
        herdAnswers.clear();
        herd =
            start(
                Integer.parseInt(words[4]),
                () -> herdAnswers.add(call("read", words[1], words[2], words[3], "")));
        yield "begun";
      }
      case "herdWaits" -> herd.stream().allMatch(AccountsApplication::waits);
      case "endHerd" -> {
        accounts.releaseLoads();
        join(herd);
        yield herdAnswers.size() + " " + new TreeSet<>(herdAnswers);
      }
      default -> throw new IllegalArgumentException("No such command: " + words[0]);
    };
  }

  /** Gives the row's text, and fails if the row is another tenant's or another key's. */
  private String call(String action, String tenant, String cache, String id, String text) {
    Caches.TENANT.set(tenant);
    try {
      Row row =
          switch (action + " " + cache) {
            case "read users" -> accounts.user(id);
            case "put users" -> accounts.putUser(id, text);
            case "evict users" -> accounts.evictUser(id, text);
            case "read plans" -> accounts.plan(id);
            case "put plans" -> accounts.putPlan(id, text);
            case "evict plans" -> accounts.evictPlan(id, text);
            case "read rates" -> accounts.rate(id);
            case "evict rates" -> accounts.evictRate(id, text);
            default -> throw new IllegalArgumentException("Cannot " + action + " " + cache);
          };
      if (!row.key().equals(Accounts.keyOf(tenant, cache, id))) {
        throw new IllegalStateException(tenant + " asked for " + id + " and got " + row);
      }
      return row.text();
    } finally {
      Caches.TENANT.remove();
    }
  }

  /** A failure ends the thread and goes to the log, which the test requires to be empty. */
  private void visit() {
    while (!draining) {
      String action = anyOf(List.of("read", "read", "read", "read", "put", "evict"));
      String id = anyOf(action.equals("read") ? anyOf(List.of(UNTOUCHED, BUSY)) : BUSY);
      call(action, anyOf(TENANTS), anyOf(REDIS_CACHES), id, "visit" + visits.get());
      visits.incrementAndGet();
      LockSupport.parkNanos(10_000_000); // Leaves some of the machine to the nodes that start.
    }
  }

  /** By reflection, since this class also runs without the starter. */
  private Object protection() throws ReflectiveOperationException {
    if (!ClassUtils.isPresent(PROTECTION, null)) {
      return "no starter";
    }
    Class<?> type = Class.forName(PROTECTION);
    return type.getMethod("describe").invoke(context.getBean(type));
  }

  private static boolean waits(Thread thread) {
    Thread.State state = thread.getState();
    return state == Thread.State.WAITING || state == Thread.State.TIMED_WAITING;
  }

  private static <T> T anyOf(List<T> choices) {
    return choices.get(ThreadLocalRandom.current().nextInt(choices.size()));
  }

  private static List<Thread> start(int count, Runnable work) {
    List<Thread> threads = Stream.generate(() -> new Thread(work)).limit(count).toList();
    threads.forEach(Thread::start);
    return threads;
  }

  private static void join(List<Thread> threads) throws InterruptedException {
    for (Thread thread : threads) {
      thread.join();
    }
  }
}
