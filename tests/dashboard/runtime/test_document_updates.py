"""A real Bokeh session, with no browser on it."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from threading import get_ident

from bokeh.application import Application
from bokeh.events import DocumentReady
from bokeh.models import Div
from bokeh.server.contexts import ApplicationContext
from tornado.ioloop import IOLoop

from clutterscope.dashboard.runtime import document_updates
from clutterscope.dashboard.runtime.document_updates import UpdateQueue, expect_result


def on_a_loop(run):
    """In a thread of its own: Playwright keeps a loop running in this one."""
    with ThreadPoolExecutor(1) as thread:
        thread.submit(asyncio.run, run()).result()


def test_posts_from_any_thread_run_in_order_on_the_loop_and_a_failure_loses_none():
    async def run():
        context = ApplicationContext(Application(), io_loop=IOLoop.current())
        session = await context.create_session_if_needed("tab")
        heard, errors, done = [], [], asyncio.Event()
        updates = UpdateQueue(session.document, lambda error: (errors.append(error), done.set()))

        def post_all():
            for number in range(50):
                updates.post(lambda number=number: heard.append((number, get_ident())))
                if number == 10:
                    updates.post(lambda: 1 / 0)

        with ThreadPoolExecutor(1) as other:
            other.submit(post_all).result()
        await asyncio.sleep(0.01)
        assert not heard  # The browser does not have the document yet.
        await session.with_document_locked(
            session.document.callbacks.trigger_event, DocumentReady()
        )
        await asyncio.wait_for(done.wait(), 60)
        assert heard == [(number, get_ident()) for number in range(50)]
        assert [type(error) for error in errors] == [ZeroDivisionError]

    on_a_loop(run)


def test_an_echo_travels_with_its_result_and_by_itself_if_that_is_late(monkeypatch):
    async def run():
        context = ApplicationContext(Application(), io_loop=IOLoop.current())
        session = await context.create_session_if_needed("tab")
        document, messages, echo, result = session.document, asyncio.Queue(), Div(), Div()
        await session.with_document_locked(lambda: [*map(document.add_root, (echo, result))])
        writer = lambda kind, changes: [change.new for change in changes], messages.put
        monkeypatch.setattr(document_updates, "_CONNECTIONS", lambda document: [writer])
        monkeypatch.setattr(document_updates, "_WRITER", tuple)
        updates = UpdateQueue(document, print)
        await session.with_document_locked(document.callbacks.trigger_event, DocumentReady())

        async def slide(text, patience):
            monkeypatch.setattr(document_updates, "_PATIENCE_SECONDS", patience)
            done = asyncio.Event()
            updates.post(lambda: (echo.update(text=text), expect_result(), done.set()))
            await asyncio.wait_for(done.wait(), 60)

        await slide("moved", patience=3600)
        updates.post(lambda: result.update(text="drawn"))
        assert await asyncio.wait_for(messages.get(), 60) == ["moved", "drawn"]
        await slide("moved again", patience=0.01)
        assert await asyncio.wait_for(messages.get(), 60) == ["moved again"]

    on_a_loop(run)
