package io.github.stampede.internal.redis.connection;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ErrorReplyTest {
  @ParameterizedTest
  @ValueSource(
      strings = {
        "OOM command not allowed when used memory > 'maxmemory'.",
        "OOM command not allowed when used memory > 'maxmemory'. script: 0a, on @user_script:9.",
        "@user_script: 60: -OOM command not allowed when used memory > 'maxmemory'.",
        "ERR Error running script (call to f_0a): @user_script:9: @user_script: 9: -OOM command"
      })
  void aFullServerIsRecognisedInTheWordsOfEveryVersion(String words) {
    ErrorReply refusal = ErrorReply.within(new IllegalStateException(new Exception(words)));

    assertThat(refusal).isNotNull().extracting(ErrorReply::kind).isEqualTo(ErrorReply.Kind.FULL);
  }
}
