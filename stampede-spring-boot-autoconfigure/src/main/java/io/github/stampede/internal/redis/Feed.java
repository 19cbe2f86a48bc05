package io.github.stampede.internal.redis;

/** A connection that is subscribed to one channel. */
interface Feed {

  /** Asks for a confirmation, which arrives behind all that was published before. */
  void ping();

  void close();

  /** Told on the loop, never from within a call to the feed, and perhaps even after its end. */
  interface Listener {
    /** The subscription was made, or a ping was answered. */
    void confirmed();

    void received(byte[] message);

    void lost(Throwable cause);
  }
}
