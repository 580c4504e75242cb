import json

import jsonschema
import pytest
from hypothesis import given, settings

import graphstore
from lemon.request.options import NO_OPTIONS
from tests.support.data import ROOT
from tests.support.requests import check_decoding, near_requests, valid_requests
from worker.handler import Handler
from worker.messages import schemas
from worker.messages.result import encode, too_large

REQUEST = jsonschema.Draft202012Validator(schemas.request_schema())
RESULT = jsonschema.Draft202012Validator(schemas.result_schema())


@pytest.mark.parametrize("name", ["request.json", "result.json"])
def test_the_published_schemas_are_current(tmp_path, name):
    schemas.write(tmp_path)
    published = json.loads((ROOT / "docs" / "schemas" / name).read_text())
    jsonschema.Draft202012Validator.check_schema(published)
    assert published == json.loads((tmp_path / name).read_text()), (
        "python -m worker.messages.schemas docs/schemas"
    )


@settings(max_examples=200)
@given(valid_requests | near_requests)
def test_what_the_decoder_takes_fits_the_schema(request):
    assert REQUEST.is_valid(request) or not check_decoding(json.dumps(request).encode())


@pytest.mark.parametrize("wrong", [{}, {"seeds": []}, {"seeds": [1], "size": 0}, {"seeds": [1], "sise": 5}])
def test_the_schema_refuses_bad_requests(wrong):
    assert not REQUEST.is_valid(wrong)


def test_results_fit_their_schema_which_allows_new_fields(novel_store):
    with graphstore.open(novel_store) as graph:
        handler = Handler(graph, NO_OPTIONS, None)
        good, bad = handler.answer(b'{"seeds": ["Javert"], "context": [1]}', 1), handler.answer(b"?", "x")
    for data in (good.data, bad.data, encode(too_large(good.result, 5))):
        RESULT.validate(json.loads(data) | {"added_later": 1})
    assert not RESULT.is_valid(json.loads(good.data) | {"status": "error"})
