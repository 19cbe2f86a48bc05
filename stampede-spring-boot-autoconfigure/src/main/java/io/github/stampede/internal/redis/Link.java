package io.github.stampede.internal.redis;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** A connection for commands. */
interface Link {

  /** Sends commands in one write, once the link has opened. The list is the link's to keep. */
  void send(List<Command> commands);

  void close();

  /** Told on the loop, never from within a call to the link, and perhaps even after its end. */
  interface Listener {
    void opened();

    /** The reply to the oldest command that has had none: a value or an {@link ErrorReply}. */
    void replied(@Nullable Object reply);

    void lost(Throwable cause);
  }
}
