package io.github.stampede.internal.spring.transaction;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.transaction.ConfigurableTransactionManager;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.TransactionExecution;
import org.springframework.transaction.TransactionExecutionListener;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/**
 * Notes when each transaction begins, since that is how old its snapshot can be. It joins the
 * managers itself: Boot hands listener beans only to the managers that it creates.
 */
public final class TransactionStarts implements BeanPostProcessor {
  private static final TransactionExecutionListener LISTENER =
      new TransactionExecutionListener() {
        @Override
        public void afterBegin(TransactionExecution transaction, @Nullable Throwable failure) {
          if (failure == null
              && transaction.isNewTransaction()
              && !transaction.isNested()
              && TransactionSynchronizationManager.isSynchronizationActive()) {
            ThreadTransaction.begin();
          }
        }
      };

  @Override
  public Object postProcessBeforeInitialization(Object bean, String name) {
    if (bean instanceof PlatformTransactionManager
        && bean instanceof ConfigurableTransactionManager manager
        && !manager.getTransactionExecutionListeners().contains(LISTENER)) {
      List<TransactionExecutionListener> listeners = new ArrayList<>(List.of(LISTENER));
      listeners.addAll(manager.getTransactionExecutionListeners());
      manager.setTransactionExecutionListeners(listeners);
    }
    return bean;
  }
}
