"""What the routes depend on."""

from collections.abc import Callable, Collection
from typing import Annotated, Any

from fastapi import Depends, HTTPException, Request, Response
from fastapi.requests import HTTPConnection
from fastapi.security import HTTPBearer

from ...config.problems import quoted, suggest
from ..accounts import Person, Role
from ..journal.entries import encode
from ..serving import Service

BEARER = HTTPBearer(auto_error=False)  # for the schema: the guard has done the work


class Json(Response):
    media_type = "application/json"

    def render(self, content: Any) -> bytes:
        return encode(content)


async def _service(request: HTTPConnection) -> Service:
    return request.app.state.service


def require_role(person: Person, role: Role) -> None:
    if not person.role.covers(role):
        raise HTTPException(403, f"This needs the role {role}; {person.name} is {person.role}.")


def _needs(role: Role) -> Callable[..., Any]:
    async def check(request: Request, _: Annotated[Any, Depends(BEARER)]) -> Person:
        person: Person = request.state.person
        require_role(person, role)
        return person

    return check


def require(name: str, names: Collection[str], what: str) -> None:
    if name not in names:
        raise HTTPException(404, f"There is no {what} {quoted(name)}. {suggest(name, names)}")


Running = Annotated[Service, Depends(_service)]
Anyone = Annotated[Person, Depends(_needs(Role.VIEWER))]
Operator = Annotated[Person, Depends(_needs(Role.OPERATOR))]
Engineer = Annotated[Person, Depends(_needs(Role.ENGINEER))]
