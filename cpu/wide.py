"""Comparison of products in 128 bits: profit × weight passes 2^63 on published instances."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic


def _product_less(context: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        a, b, c, d = (builder.sext(argument, ir.IntType(128)) for argument in arguments)
        return builder.icmp_signed("<", builder.mul(a, b), builder.mul(c, d))

    return types.boolean(types.int64, types.int64, types.int64, types.int64), generate


product_less = intrinsic(_product_less)
"""In compiled code, product_less(a, b, c, d) is a·b < c·d, exactly, for any int64 values."""
