from exactlp.claims import cite, claim, reals, vectors


@claim(a=reals(), b=reals())
def square(a, b):
    return 2 * a * b <= a * a + b * b


@claim(x=vectors(), y=vectors())
def mean(x, y):
    return x @ y <= (x @ x + y @ y) / 2


@mean.proof
def _(x, y):
    yield cite(square, x, y)
