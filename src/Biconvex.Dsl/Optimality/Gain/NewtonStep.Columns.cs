using System.Runtime.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Optimality;

// The loops over the columns. One that is held has an infinite stiffness.
internal sealed partial class NewtonStep
{
    /// <summary>The residual is the spring's <see cref="Pressure"/> less the derivative.</summary>
    private readonly struct Balancing(NewtonStep step, WorkingSet set) : IEntryStep
    {
        [MethodImpl(Simd.Inline)]
        public void Run<T>(int at)
            where T : struct, ISimd<T>
        {
            var stiffness = set.Stiffnesses.Read<T>(at);
            var residual = set.Preloads.Read<T>(at) - stiffness * step._move.Read<T>(at) - step.Derivatives.Read<T>(at);
            step._residual.Write(at, T.UnlessEqual(residual, stiffness, T.All(double.PositiveInfinity)));
        }
    }

    private readonly struct Unresolved(NewtonStep step, WorkingSet set) : IEntryTerm
    {
        [MethodImpl(Simd.Inline)]
        public T Run<T>(int at)
            where T : struct, ISimd<T>
        {
            var residual = step._residual.Read<T>(at);
            var curvature = step.Regularisation.Read<T>(at) + set.Stiffnesses.Read<T>(at);
            return T.UnlessEqual(residual * residual / curvature, residual, default);
        }
    }

    /// <summary>Adds the diagonal terms to the Hessian's product, and the springs to the direction's.</summary>
    private readonly struct Stiffening(NewtonStep step, LocalProgram program, WorkingSet set, Direction direction)
        : IEntryStep
    {
        [MethodImpl(Simd.Inline)]
        public void Run<T>(int at)
            where T : struct, ISimd<T>
        {
            var infinity = T.All(double.PositiveInfinity);
            var along = direction.Vector.Read<T>(at);
            var stiffness = set.Stiffnesses.Read<T>(at);
            var product = step._product.Read<T>(at);
            product = T.IfAbove(infinity, T.Abs(product), product, default)
                + (program.Proximal.Read<T>(at) + step.Regularisation.Read<T>(at)) * along;
            step._product.Write(at, product);
            direction.Product.Write(at, product + T.UnlessEqual(stiffness * along, stiffness, infinity));
        }
    }
}
