package io.github.stampede.benchmarks.growth;

import io.github.stampede.StampedeCache;
import java.util.List;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.support.AbstractPlatformTransactionManager;
import org.springframework.transaction.support.DefaultTransactionStatus;
import org.springframework.transaction.support.TransactionTemplate;

/** Loads that wait for one commit. */
final class TransactionLoads {
  private TransactionLoads() {}

  static List<GrowthCase> cases() {
    return List.of(
        new GrowthCase(
            "transaction", "%,d loads in one transaction", 20_000, 256, TransactionLoads::run));
  }

  private static void run(Trial trial, int loads) throws Exception {
    StampedeCache cache = trial.cache();
    TransactionTemplate transaction = new TransactionTemplate(new NoDatabase());
    trial.measure(
        () ->
            transaction.executeWithoutResult(
                status -> {
                  for (int id = 0; id < loads; id++) {
                    trial.get(cache, id, String.class, ColdKeys::small);
                  }
                }));
    trial.countStored(loads, String.class);
  }

  /** Spring's transactions with all their callbacks, over nothing. */
  @SuppressWarnings("serial")
  private static final class NoDatabase extends AbstractPlatformTransactionManager {
    @Override
    protected Object doGetTransaction() {
      return new Object();
    }

    @Override
    protected void doBegin(Object transaction, TransactionDefinition definition) {}

    @Override
    protected void doCommit(DefaultTransactionStatus status) {}

    @Override
    protected void doRollback(DefaultTransactionStatus status) {}
  }
}
