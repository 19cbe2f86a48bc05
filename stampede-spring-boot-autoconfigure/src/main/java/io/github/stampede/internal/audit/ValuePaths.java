package io.github.stampede.internal.audit;

import io.github.stampede.internal.audit.ValueGraph.Kind;
import io.github.stampede.internal.audit.ValueGraph.Node;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/**
 * Names where two values differ, as in {@code $.lines[*].price}. A path is made of field names
 * alone, since a map's key or a position may itself be data ({@code ValueComparisonTest}).
 */
final class ValuePaths {
  private static final int MOST_PATHS = 20;
  private static final int LONGEST_PATH = 200;
  private static final int MOST_PAIRS = 400_000;
  private static final String ITEM = "[*]";

  private final Side one;
  private final Side other;
  private final boolean seesAll;
  private final Deque<Visit> visits = new ArrayDeque<>();
  private final Set<List<Integer>> seen = new HashSet<>();
  private final Set<String> paths = new TreeSet<>();

  private record Visit(int one, int other, String path) {}

  /**
   * A graph, and hashes by which to pair the items of sets and maps. An item that refers back to
   * its owner has another deep hash after any change, so its own fields are tried next.
   */
  private record Side(ValueGraph graph, List<long[]> hashes) {
    Side(ValueGraph graph, int depth) {
      this(graph, List.of(graph.hashes(depth), graph.hashes(1)));
    }

    long identity(Kind container, int item, int pass) {
      return hashes.get(pass)[container == Kind.MAP ? graph.node(item).children()[0] : item];
    }
  }

  private ValuePaths(ValueGraph one, ValueGraph other) {
    int depth = Math.max(one.rounds(), other.rounds());
    this.one = new Side(one, depth);
    this.other = new Side(other, depth);
    this.seesAll = !one.hasOpaqueParts() && !other.hasOpaqueParts();
  }

  /** The paths nearest to the root, in the order of the alphabet. */
  static List<String> thatDiffer(ValueGraph one, ValueGraph other) {
    ValuePaths walk = new ValuePaths(one, other);
    walk.visit(0, 0, "$");
    while (!walk.visits.isEmpty() && walk.paths.size() < MOST_PATHS) {
      walk.compare(walk.visits.remove());
    }
    return List.copyOf(walk.paths);
  }

  /** A scalar is compared wherever it occurs, though one instance may fill many fields. */
  private void visit(int mine, int theirs, String path) {
    if (one.graph().node(mine).kind() == Kind.SCALAR
        || (seen.size() < MOST_PAIRS && seen.add(List.of(mine, theirs)))) {
      visits.add(new Visit(mine, theirs, path));
    }
  }

  private void compare(Visit visit) {
    Node mine = one.graph().node(visit.one());
    Node theirs = other.graph().node(visit.other());
    String path = visit.path();
    if (mine.kind() == Kind.OPAQUE || theirs.kind() == Kind.OPAQUE) {
      return;
    }
    if (mine.label() != theirs.label() || mine.children().length != theirs.children().length) {
      paths.add(path);
    } else if (mine.kind() == Kind.SET || mine.kind() == Kind.MAP) {
      pair(mine, theirs, below(path, ITEM));
    } else {
      String ofItems = mine.kind() == Kind.LIST ? below(path, ITEM) : path;
      for (int i = 0; i < mine.children().length; i++) {
        visit(
            mine.children()[i],
            theirs.children()[i],
            mine.kind() == Kind.OBJECT
                ? below(path, "." + mine.fields().get(i).getName())
                : ofItems);
      }
    }
  }

  private void pair(Node mine, Node theirs, String path) {
    List<Integer> left = Arrays.stream(mine.children()).boxed().toList();
    List<Integer> right = Arrays.stream(theirs.children()).boxed().toList();
    for (int pass = 0; pass < one.hashes().size(); pass++) {
      Map<Long, Deque<Integer>> candidates = new HashMap<>();
      for (int item : right) {
        candidates
            .computeIfAbsent(other.identity(mine.kind(), item, pass), hash -> new ArrayDeque<>(1))
            .add(item);
      }
      List<Integer> unpaired = new ArrayList<>();
      for (int item : left) {
        Deque<Integer> alike = candidates.get(one.identity(mine.kind(), item, pass));
        // Among several that are only alike on the surface, a wrong pick would name wrong paths.
        if (alike == null || alike.isEmpty() || (pass > 0 && alike.size() > 1)) {
          unpaired.add(item);
        } else {
          visit(item, alike.remove(), path);
        }
      }
      left = unpaired;
      right = candidates.values().stream().flatMap(Deque::stream).toList();
    }
    if (left.size() == 1 && mine.kind() == Kind.SET) {
      visit(left.get(0), right.get(0), path);
    } else if (!left.isEmpty() && seesAll) {
      paths.add(path);
    }
  }

  private static String below(String path, String step) {
    if (path.endsWith("...")) {
      return path;
    }
    return path.length() + step.length() > LONGEST_PATH ? path + "..." : path + step;
  }
}
