package io.github.stampede.benchmarks.fleet;

import io.github.stampede.benchmarks.app.Application;
import java.io.EOFException;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.PrintWriter;
import java.io.Serializable;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;

/** A node's JVM. It obeys its standard input, and ends when that does. */
final class NodeMain {
  private final Map<String, Application> applications = new ConcurrentHashMap<>();
  private final ObjectOutputStream replies;

  private NodeMain(ObjectOutputStream replies) {
    this.replies = replies;
  }

  public static void main(String[] args) throws IOException, ClassNotFoundException {
    NodeMain node = new NodeMain(new ObjectOutputStream(System.out));
    System.setOut(System.err);
    try (ObjectInputStream requests = new ObjectInputStream(System.in)) {
      while (true) {
        long id = requests.readLong();
        Message request = (Message) requests.readObject();
        new Thread(() -> node.reply(id, node.attempt(request)), "order").start();
      }
    } catch (EOFException parentHasGone) {
      Runtime.getRuntime().halt(0);
    }
  }

  private Message attempt(Message request) {
    try {
      return new Message.Done(obey(request));
    } catch (Exception | Error e) {
      StringWriter trace = new StringWriter();
      e.printStackTrace(new PrintWriter(trace));
      return new Message.Failed(trace.toString());
    }
  }

  private Serializable obey(Message request) throws Exception {
    if (request instanceof Message.Run run) {
      return run.order().run(Objects.requireNonNull(applications.get(run.application())));
    }
    if (request instanceof Message.Open open) {
      // Boot sets up logging for the whole JVM, which two applications must not do at once.
      synchronized (applications) {
        applications.put(open.application(), Application.start(open.setup()));
      }
    } else if (request instanceof Message.Close close) {
      Objects.requireNonNull(applications.remove(close.application())).close();
    }
    return true;
  }

  private synchronized void reply(long id, Message reply) {
    try {
      replies.writeLong(id);
      replies.writeObject(reply);
      replies.reset();
      replies.flush();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
