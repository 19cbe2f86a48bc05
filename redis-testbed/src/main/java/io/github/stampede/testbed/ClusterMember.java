package io.github.stampede.testbed;

import java.util.List;

/** What one node believes about another: a line of {@code CLUSTER NODES}. */
record ClusterMember(String id, int port, String primaryId, long epoch, List<String> slots) {

  static List<ClusterMember> seenBy(RedisNode observer) {
    return observer.text("CLUSTER", "NODES").lines().map(ClusterMember::parse).toList();
  }

  private static ClusterMember parse(String line) {
    List<String> fields = List.of(line.split(" ", -1));
    String address = fields.get(1).substring(0, fields.get(1).indexOf('@'));
    return new ClusterMember(
        fields.get(0),
        Integer.parseInt(address.substring(address.lastIndexOf(':') + 1)),
        fields.get(3),
        Long.parseLong(fields.get(6)),
        // A slot in brackets is being moved, which says nothing about its owner.
        fields.stream().skip(8).filter(range -> !range.startsWith("[")).toList());
  }

  boolean owns(int slot) {
    return slots.stream()
        .map(range -> range.split("-", 2))
        .anyMatch(
            ends ->
                Integer.parseInt(ends[0]) <= slot
                    && slot <= Integer.parseInt(ends[ends.length - 1]));
  }

  /**
   * Returns the part of the line on which all nodes of a settled cluster agree. That includes an
   * owner's epoch: a node that takes a slot before it has heard the highest epoch claims it with
   * too low a one, and the others refuse the claim for good.
   */
  String role() {
    return id + " " + primaryId + " " + slots + (slots.isEmpty() ? "" : " " + epoch);
  }
}
