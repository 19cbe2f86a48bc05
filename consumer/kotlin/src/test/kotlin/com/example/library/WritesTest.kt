package com.example.library

import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.awaitCancellation
import kotlinx.coroutines.cancelAndJoin
import kotlinx.coroutines.delay
import kotlinx.coroutines.flow.first
import kotlinx.coroutines.flow.toList
import org.assertj.core.api.Assertions.assertThat
import org.junit.jupiter.api.Test

class WritesTest : RunningLibrary() {
    private fun assertEvictionWins(read: suspend () -> Book, evict: suspend () -> Unit) =
        onOneThread {
            origin.hold()
            val early = begin(read)
            origin.awaitHeld()

            evict()
            origin.release()
            early.await()

            assertThat(List(2) { read().edition }).containsExactly(2, 2)
        }

    @Test
    fun `an eviction wins against a load in flight`() =
        assertEvictionWins({ library.book(id) }, { library.remove(id) })

    @Test
    fun `an eviction wins against a flow in flight`() =
        assertEvictionWins({ library.series(id).first() }, { library.remove(id) })

    @Test
    fun `a tag's eviction wins against a load in flight`() =
        assertEvictionWins({ library.taggedBook(id) }, { library.removeTag(id) })

    @Test
    fun `a put stores the function's result`() = onOneThread {
        library.book(id)

        assertThat(library.save(id)).isEqualTo(Book(id, 2))
        assertThat(library.book(id)).isEqualTo(Book(id, 2))
    }

    @Test
    fun `a put stores the items of a flow`() = onOneThread {
        assertThat(library.saveSeries(id).toList()).containsExactly(Book(id, 1))
        assertThat(library.series(id).toList()).containsExactly(Book(id, 1))
    }

    @Test
    fun `an eviction follows the end of its function`() = onOneThread {
        library.book(id)
        origin.hold()
        val writer = begin { library.removeAfter(id) }
        origin.awaitHeld()
        assertThat(isStored("books", id)).isTrue()

        origin.release()

        assertThat(writer.await()).isEqualTo(2)
        assertThat(isStored("books", id)).isFalse()
    }

    @Test
    fun `an eviction before the invocation precedes its function`() = onOneThread {
        library.book(id)
        origin.onLoad = { assertThat(isStored("books", id)).isFalse() }

        assertThat(library.removeFirst(id)).isEqualTo(2)
    }

    @Test
    fun `a cancelled writer is stopped, and still evicts`() = onOneThread {
        library.book(id)
        val stopped = CompletableDeferred<Unit>()
        val running = CompletableDeferred<Unit>()
        origin.onLoad = {
            try {
                running.complete(Unit)
                awaitCancellation()
            } finally {
                stopped.complete(Unit)
            }
        }
        val writer = begin { library.removeAfter(id) }
        running.await()

        writer.cancelAndJoin()

        stopped.await()
        while (isStored("books", id)) delay(10)
    }
}
