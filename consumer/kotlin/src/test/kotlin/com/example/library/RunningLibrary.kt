package com.example.library

import io.github.stampede.StampedeCacheManager
import io.github.stampede.testbed.TcpProxy
import io.github.stampede.testbed.TestRedis
import java.time.Duration
import java.util.UUID
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitAll
import kotlinx.coroutines.runBlocking
import kotlinx.coroutines.supervisorScope
import org.awaitility.Awaitility.await
import org.junit.jupiter.api.BeforeEach
import org.junit.jupiter.api.Timeout
import org.springframework.beans.factory.annotation.Autowired
import org.springframework.boot.test.context.SpringBootTest
import org.springframework.test.context.DynamicPropertyRegistry
import org.springframework.test.context.DynamicPropertySource

/** The application on a real Redis. Each test has an origin and an id of its own. */
@SpringBootTest
@Timeout(60)
abstract class RunningLibrary {
    @Autowired protected lateinit var library: Library
    @Autowired protected lateinit var caches: StampedeCacheManager
    protected val origin = Origin()
    protected val id = UUID.randomUUID().toString()

    /** Without Redis the cache would still answer, from the node's own memory. */
    @BeforeEach
    fun awaitRedis() {
        library.origin = origin
        await().pollDelay(Duration.ZERO).atMost(Duration.ofMinutes(1)).until {
            caches.getCache("probe").put(id, "value")
            isStored("probe", id)
        }
    }

    protected fun isStored(cache: String, key: String) =
        TestRedis.shared().list("KEYS", "*$cache*$key}").isNotEmpty()

    /** The test and its callers share one thread, so a caller that blocked would stop the test. */
    protected fun onOneThread(test: suspend CoroutineScope.() -> Unit) = runBlocking {
        supervisorScope(test)
    }

    /** Makes the call up to its first suspension. */
    protected fun <T> CoroutineScope.begin(call: suspend () -> T) =
        async(start = CoroutineStart.UNDISPATCHED) { call() }

    /** The answers of 20 calls that all begin before any load ends. */
    protected suspend fun <T> CoroutineScope.herd(call: suspend () -> T): List<T> {
        origin.hold()
        val callers = List(20) { begin(call) }
        origin.awaitHeld()
        origin.release()
        return callers.awaitAll()
    }

    companion object {
        val network: TcpProxy = TcpProxy.start(TestRedis.shared())

        @JvmStatic
        @DynamicPropertySource
        fun redis(properties: DynamicPropertyRegistry) {
            properties.add("spring.data.redis.host", network::host)
            properties.add("spring.data.redis.port", network::port)
        }
    }
}
