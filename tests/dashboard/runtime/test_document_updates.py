"""A real Bokeh session, with no browser on it."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from threading import get_ident

from bokeh.application import Application
from bokeh.events import DocumentReady
from bokeh.server.contexts import ApplicationContext
from tornado.ioloop import IOLoop

from clutterscope.dashboard.runtime.document_updates import UpdateQueue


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

    # In a thread of its own: Playwright keeps a loop running in this one.
    with ThreadPoolExecutor(1) as thread:
        thread.submit(asyncio.run, run()).result()
