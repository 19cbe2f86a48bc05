package com.example.library

import io.github.stampede.testbed.TcpProxy.Direction.REPLIES
import java.io.IOException
import java.util.concurrent.Executors
import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.CoroutineName
import kotlinx.coroutines.TimeoutCancellationException
import kotlinx.coroutines.asContextElement
import kotlinx.coroutines.asCoroutineDispatcher
import kotlinx.coroutines.async
import kotlinx.coroutines.awaitAll
import kotlinx.coroutines.awaitCancellation
import kotlinx.coroutines.cancelAndJoin
import kotlinx.coroutines.currentCoroutineContext
import kotlinx.coroutines.delay
import kotlinx.coroutines.flow.single
import kotlinx.coroutines.flow.toList
import kotlinx.coroutines.reactor.ReactorContext
import kotlinx.coroutines.withContext
import kotlinx.coroutines.withTimeout
import org.assertj.core.api.Assertions.assertThat
import org.junit.jupiter.api.Test
import org.slf4j.MDC
import reactor.util.context.Context

class ReadsTest : RunningLibrary() {
    private val series = listOf(Book(id, 1), Book("sequel", 0))

    private fun assertLoadsOnce(expected: Any?, call: suspend () -> Any?) = onOneThread {
        assertThat(herd(call)).hasSize(20).containsOnly(expected)
        assertThat(call()).isEqualTo(expected)
        assertThat(origin.loads).isOne()
    }

    @Test fun `a herd loads once`() = assertLoadsOnce(Book(id, 1)) { library.book(id) }

    @Test
    fun `a herd loads once with sync`() = assertLoadsOnce(Book(id, 1)) { library.syncBook(id) }

    @Test
    fun `a herd loads once under Stampede's annotation`() =
        assertLoadsOnce(Book(id, 1)) { library.taggedBook(id) }

    @Test
    fun `a herd loads a batch once`() =
        assertLoadsOnce(mapOf(id to Book(id, 1))) { library.books(listOf(id)) }

    @Test fun `a herd loads a flow once`() = assertLoadsOnce(series) { library.series(id).toList() }

    @Test
    fun `a herd loads the flow of a suspending function once`() =
        assertLoadsOnce(series) { library.suspendedSeries(id).toList() }

    @Test fun `null is cached`() = assertLoadsOnce(null) { library.missing(id) }

    @Test fun `Unit is cached`() = assertLoadsOnce(Unit) { library.visit(id) }

    @Test fun `a function with no arguments is cached`() = assertLoadsOnce(1) { library.count() }

    @Test
    fun `the continuation is no part of the key`() = onOneThread {
        library.book(id)

        assertThat(isStored("books", id)).isTrue()
        assertThat(caches.getCache("books").get(id)?.get()).isEqualTo(Book(id, 1))
        assertThat(library.bookByLastArgument(id)).isEqualTo(Book(id, 1))
    }

    @Test
    fun `unless sees the function's result`() = onOneThread {
        assertThat(List(3) { library.laterEdition(id).edition }).containsExactly(1, 2, 2)
    }

    @Test
    fun `a caller does not hold its thread while Redis is slow, and resumes on it`() = onOneThread {
        val thread = Thread.currentThread()
        network.hold(REPLIES)
        val caller = begin { library.book(id) to Thread.currentThread() }
        try {
            network.awaitHeld(REPLIES)
            assertThat(caller.isActive).isTrue()
        } finally {
            network.release(REPLIES)
        }

        assertThat(caller.await()).isEqualTo(Book(id, 1) to thread)
    }

    @Test
    fun `the function has its caller's coroutine context`() = onOneThread {
        val user = ThreadLocal<String>()
        var seen = listOf<Any?>()
        origin.onLoad = {
            val context = currentCoroutineContext()
            val reactor = context[ReactorContext]?.context?.get<String>("trace")
            seen = listOf(context[CoroutineName]?.name, user.get(), reactor)
        }
        val trace = ReactorContext(Context.of("trace", "7"))

        withContext(CoroutineName("request") + user.asContextElement("ann") + trace) {
            library.book(id)
        }

        assertThat(seen).containsExactly("request", "ann", "7")
    }

    @Test
    fun `an exception keeps its type, and is not cached`() = onOneThread {
        origin.onLoad = { throw IOException("down") }
        val calls =
            listOf<suspend () -> Any>(
                { library.book("$id-1") },
                { library.taggedBook("$id-2") },
                { library.series("$id-3").toList() },
                { library.suspendedSeries("$id-4").toList() },
                { library.save("$id-5") },
            )

        for (call in calls) {
            assertThat(herd { runCatching { call() }.exceptionOrNull() }).allSatisfy {
                assertThat(it).isExactlyInstanceOf(IOException::class.java).hasMessage("down")
            }
        }
        origin.onLoad = {}
        for (call in calls) {
            while (runCatching { call() }.isFailure) delay(10)
        }
    }

    @Test
    fun `the function's own timeout reaches its caller`() = onOneThread {
        origin.onLoad = { withTimeout(1) { awaitCancellation() } }

        assertThat(runCatching { library.book(id) }.exceptionOrNull())
            .isInstanceOf(TimeoutCancellationException::class.java)
    }

    @Test
    fun `cancelling the caller that began a load fails no other`() = onOneThread {
        origin.hold()
        val first = begin { library.book(id) }
        origin.awaitHeld()
        val others = List(5) { begin { library.book(id) } }

        first.cancelAndJoin()
        origin.release()

        assertThat(others.awaitAll()).containsOnly(Book(id, 1))
    }

    @Test
    fun `cancelling the collector that began a load fails no other`() = onOneThread {
        origin.hold()
        val first = begin { library.series(id).toList() }
        origin.awaitHeld()
        val other = begin { library.series(id).toList() }

        first.cancelAndJoin()
        origin.release()

        assertThat(other.await()).isEqualTo(series)
    }

    @Test
    fun `closing the dispatcher of the caller that began a load fails no other`() = onOneThread {
        origin.hold()
        val dispatcher = Executors.newSingleThreadExecutor().asCoroutineDispatcher()
        val first = async(dispatcher) { library.book(id) }
        origin.awaitHeld()
        val other = begin { library.book(id) }

        first.cancelAndJoin()
        dispatcher.close()
        origin.release()

        assertThat(other.await().id).isEqualTo(id)
    }

    @Test
    fun `a function that asks for its own key runs through`() = onOneThread {
        origin.onLoad = { if (origin.loads == 1) library.book(id) }

        assertThat(library.book(id)).isEqualTo(Book(id, 1))
        assertThat(origin.loads).isEqualTo(2)
    }

    private fun assertRefreshesInBackground(read: suspend () -> Book) = onOneThread {
        read()
        origin.hold()
        while (origin.loads == 1) {
            assertThat(read().edition).isOne()
            delay(10)
        }

        origin.release()

        while (read().edition == 1) delay(10)
    }

    @Test
    fun `a stale value is served while the function refreshes it`() = assertRefreshesInBackground {
        library.ageingBook(id, origin)
    }

    @Test
    fun `a stale flow is served while the function refreshes it`() = assertRefreshesInBackground {
        library.ageingSeries(id, origin).single()
    }

    @Test
    fun `a refresh outlives its caller's dispatcher, and keeps the caller's MDC`() = onOneThread {
        library.ageingBook(id, origin)
        val request = CompletableDeferred<String?>()
        origin.onLoad = { request.complete(MDC.get("request")) }
        origin.hold()
        Executors.newSingleThreadExecutor().asCoroutineDispatcher().use { dispatcher ->
            withContext(dispatcher) {
                MDC.put("request", "7")
                while (origin.loads == 1) {
                    library.ageingBook(id, origin)
                    delay(10)
                }
            }
        }

        origin.release()

        assertThat(request.await()).isEqualTo("7")
    }
}
