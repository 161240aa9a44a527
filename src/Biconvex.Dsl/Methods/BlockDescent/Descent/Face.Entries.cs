using System.Runtime.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

// The loops over the variables.
internal sealed partial class Face
{
    private readonly struct ProximalStep(
        Face face, double[] point, double[] gradient, double[] diagonal, double stiffness)
        : IEntryStep
    {
        [MethodImpl(Simd.Inline)]
        public void Run<T>(int at)
            where T : struct, ISimd<T>
        {
            var x = point.Read<T>(at);
            var metric = T.All(stiffness) * diagonal.Read<T>(at);
            var free = x - gradient.Read<T>(at) / metric;
            if (face._structure.L1Weights is { } weights)
            {
                var reach = weights.Read<T>(at) / metric;
                free = T.Clamp(face._structure.L1Centres?.Read<T>(at) ?? default, free - reach, free + reach);
            }
            var target = T.Clamp(free, face._stepBounds.Lower.Read<T>(at), face._stepBounds.Upper.Read<T>(at));
            face.Metric.Write(at, metric);
            face.Target.Write(at, target);
            face.Derivative.Write(at, metric * (x - target));
        }
    }

    private readonly struct Freeing(double[] mobility, double scale, double[] from, double[] into) : IEntryStep
    {
        [MethodImpl(Simd.Inline)]
        public void Run<T>(int at)
            where T : struct, ISimd<T> =>
            into.Write(at, T.UnlessEqual(T.All(scale) * from.Read<T>(at), mobility.Read<T>(at), default));
    }

    private readonly struct Inversion(double[] values, double[] inverses) : IEntryStep
    {
        [MethodImpl(Simd.Inline)]
        public void Run<T>(int at)
            where T : struct, ISimd<T> => inverses.Write(at, T.All(1) / values.Read<T>(at));
    }

    /// <summary>Holds the variables that land on a bound, or on the corner of an absolute value.</summary>
    private readonly struct Holding(Face face) : IEntryStep
    {
        [MethodImpl(Simd.Inline)]
        public void Run<T>(int at)
            where T : struct, ISimd<T>
        {
            var target = face.Target.Read<T>(at);
            var mobility = T.UnlessEqual(face.Mobility.Read<T>(at), target, face._stepBounds.Lower.Read<T>(at));
            mobility = T.UnlessEqual(mobility, target, face._stepBounds.Upper.Read<T>(at));
            if (face._structure.L1Weights is { } weights)
            {
                var offCorner = T.UnlessEqual(mobility, target, face._structure.L1Centres?.Read<T>(at) ?? default);
                mobility -= T.UnlessEqual(mobility - offCorner, weights.Read<T>(at), default);
            }
            face.Mobility.Write(at, mobility);
        }
    }

    /// <summary>What <see cref="Move"/> does where there are no groups.</summary>
    private readonly struct Moving(Face face, double[] point, double length, double[] direction, double[] trial)
        : IEntryStep
    {
        [MethodImpl(Simd.Inline)]
        public void Run<T>(int at)
            where T : struct, ISimd<T>
        {
            var x = point.Read<T>(at);
            var target = face.Target.Read<T>(at);
            var mobility = face.Mobility.Read<T>(at);
            var moved = x + T.All(length) * direction.Read<T>(at);
            if (face._structure.L1Weights is { } weights)
            {
                // A free variable does not pass the corner of its absolute value, going away from its target.
                var pivot = face._structure.L1Centres?.Read<T>(at) ?? default;
                var least = T.IfAbove(x, pivot, pivot, x);
                var most = T.IfAbove(x, pivot, x, pivot);
                var stopped = T.IfAbove(
                    target, pivot, T.IfAbove(least, moved, least, moved), T.IfAbove(moved, most, most, moved));
                moved = T.IfAbove(mobility, default, T.IfAbove(weights.Read<T>(at), default, stopped, moved), moved);
            }
            if (length == 1)
                moved = T.IfAbove(mobility, default, moved, target);
            trial.Write(at, T.Clamp(moved, face._stepBounds.Lower.Read<T>(at), face._stepBounds.Upper.Read<T>(at)));
        }
    }
}
