package io.github.stampede.internal.behind;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.behind.PositionTable.Position;
import io.github.stampede.testbed.Service;
import io.github.stampede.testbed.ServiceProxy;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@Tag("redis")
class WriteBehindOnServicesTest extends WritingFleet {
  @ParameterizedTest
  @EnumSource
  void putsAreWrittenWithinTheLimitsOfAManagedService(Service service) {
    ServiceProxy proxy = resources.add(ServiceProxy.imitating(service, standalone()));
    WritingNode node = node(connect(proxy));

    for (long x = 0; x < 2; x++) {
      Position position = new Position(x);
      LongStream.range(0, 10).forEach(id -> node.cache().put(id, position));
      assertThat(node.positions().find(1)).isEqualTo(position);
      node.flush();
      assertThat(table.rows.values()).hasSize(10).containsOnly(position);
    }
  }
}
