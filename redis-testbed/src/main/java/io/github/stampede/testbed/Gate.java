package io.github.stampede.testbed;

/** One direction of a proxy's traffic, which can be shut. */
final class Gate {
  private boolean shut;
  private int waiting;

  synchronized void shut() {
    shut = true;
  }

  synchronized void open() {
    shut = false;
    notifyAll();
  }

  synchronized void pass() throws InterruptedException {
    waiting++;
    try {
      while (shut) {
        wait();
      }
    } finally {
      waiting--;
    }
  }

  synchronized boolean isHolding() {
    return shut && waiting > 0;
  }
}
