"""An upload is read once, and only when it is whole."""

from hypothesis import given
from hypothesis import strategies as st

from viscnb.workbench.ui.transfer import Upload

CONTENT = b"aabbccd"
STARTS = [0, 2, 4, 6]


def uploader():
    received, replies = [], []
    button = Upload("Upload", received.append)
    button.send = replies.append

    def send(start, request=1, data=None):
        end = min(start + 2, len(CONTENT))
        about = {"request": request, "name": "a.csv", "size": len(CONTENT), "start": start, "end": end}
        button._take_piece(None, about, [memoryview(data or CONTENT[start:end])])
        return replies[-1]["held"]

    return send, received


@given(st.lists(st.sampled_from(STARTS), max_size=12))
def test_lost_repeated_and_misplaced_pieces_never_change_the_file(starts):
    send, received = uploader()
    held = 0
    for start in starts:
        held = send(start)
    assert bool(received) == (held == len(CONTENT))
    for _ in STARTS:  # as the browser goes on
        held = send(held)
    assert received == [{"name": "a.csv", "content": CONTENT}]


def test_a_short_piece_and_a_piece_of_another_upload_are_not_taken():
    send, received = uploader()
    assert [send(0), send(2, data=b"b"), send(2), send(4), send(6, request=2)] == [2, 2, 4, 6, 0]
    assert received == []
