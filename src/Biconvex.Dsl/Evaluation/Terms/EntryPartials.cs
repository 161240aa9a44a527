using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Evaluation.Terms;

/// <summary>The partials of one batch of observations. Only a Hessian gets their pairs.</summary>
internal readonly struct EntryPartials(EntryBatch batch, int result, Workspace workspace, Partials partials) : IKernel
{
    public void Give()
    {
        if (partials.Mode == PartialsMode.Degrees)
            BoundDegree();
        else if (partials.IsMeasuring)
            WorkerPool.Run(this, 1, 1);
        else
            GiveEach();
    }

    /// <summary>Propagates sizes, as the steps of a dot product and a square would.</summary>
    [MethodImpl(Simd.Hot)]
    public unsafe void Run<T>(int part)
        where T : struct, ISimd<T>
    {
        var (length, leftStride, rightStride, _) = batch.Shape;
        var isValue = partials.Mode == PartialsMode.ValueSizes;
        var isCurvature = partials.Mode == PartialsMode.Curvature;
        var adjoint = workspace.Adjoints[result];
        var outer = isValue ? 0 : partials.Backward[result];
        var sum = 0.0;
        var observations = batch.Observations;
        fixed (double* values = workspace.Values, backward = partials.Backward)
        {
            for (var e = 0; e < observations.Length; e++)
            {
                ref readonly var seen = ref observations[e];
                double* left = values + seen.Left, right = values + seen.Right;
                var derivative = Math.Abs(2 * batch.WeightOf(e) * Residual<T>(values, e));
                var second = 2 * batch.WeightOf(e) * adjoint;
                var terms = isCurvature
                    ? 0
                    : Math.Abs(seen.Target) + 2 * AbsDot<T>(left, leftStride, right, rightStride, length);
                foreach (var (slot, coefficient) in batch.OffsetsOf(e))
                    terms += Math.Abs(coefficient * values[slot]);
                sum += derivative * terms;
                if (isValue)
                    continue;
                var size = isCurvature
                    ? second + outer * derivative * derivative
                    : outer * derivative + partials.InnerShare * Math.Abs(second) * terms;
                AddPowers<T>(backward + seen.Left, leftStride, size, right, rightStride, length, isCurvature);
                AddPowers<T>(backward + seen.Right, rightStride, size, left, leftStride, length, isCurvature);
                foreach (var (slot, coefficient) in batch.OffsetsOf(e))
                    backward[slot] += size * (isCurvature ? coefficient * coefficient : Math.Abs(coefficient));
            }
        }
        if (isValue)
            partials.Sizes[result] += sum;
    }

    [MethodImpl(Simd.Inline)]
    private static unsafe double AbsDot<T>(double* x, nint xStride, double* y, nint yStride, nint count)
        where T : struct, ISimd<T>
    {
        var sums = default(T);
        nint i = 0;
        for (; xStride == 1 && yStride == 1 && i + T.Count <= count; i += T.Count)
            sums += T.Abs(T.Load(x + i) * T.Load(y + i));
        var sum = sums.Sum();
        for (; i < count; i++)
            sum += Math.Abs(x[i * xStride] * y[i * yStride]);
        return sum;
    }

    /// <summary>y += scale × x², or scale × |x|.</summary>
    [MethodImpl(Simd.Inline)]
    private static unsafe void AddPowers<T>(
        double* y, nint yStride, double scale, double* x, nint xStride, nint count, bool squares)
        where T : struct, ISimd<T>
    {
        nint i = 0;
        for (; xStride == 1 && yStride == 1 && i + T.Count <= count; i += T.Count)
            T.MultiplyAdd(T.All(scale), squares ? T.Load(x + i) * T.Load(x + i) : T.Abs(T.Load(x + i)), T.Load(y + i))
                .Store(y + i);
        for (; i < count; i++)
            y[i * yStride] += scale * (squares ? x[i * xStride] * x[i * xStride] : Math.Abs(x[i * xStride]));
    }

    [MethodImpl(Simd.Inline)]
    private unsafe double Residual<T>(double* values, int index)
        where T : struct, ISimd<T>
    {
        var seen = batch.Observations[index];
        var shape = batch.Shape;
        return VectorKernels.Dot<T>(
            values + seen.Left, shape.LeftStride, values + seen.Right, shape.RightStride, shape.Length) - seen.Target
            + batch.OffsetSum(values, index);
    }

    [MethodImpl(Simd.Hot)]
    private void BoundDegree()
    {
        var degree = 0;
        for (var e = 0; e < batch.Count; e++)
        {
            ref readonly var seen = ref batch.Observations[e];
            degree = Math.Max(
                degree,
                partials.DegreeOf(batch.Vector(seen, Side.Left)) + partials.DegreeOf(batch.Vector(seen, Side.Right)));
            foreach (var offset in batch.OffsetsOf(e))
                degree = Math.Max(degree, partials.DegreeOf(View.Scalar(offset.Slot)));
        }
        partials.BoundSquare(result, degree);
    }

    [MethodImpl(Simd.Hot)]
    private unsafe void GiveEach()
    {
        var length = batch.Shape.Length;
        for (var e = 0; e < batch.Count && !partials.IsFull; e++)
        {
            double twice = 2 * batch.WeightOf(e), residual;
            fixed (double* values = workspace.Values)
                residual = Residual<SimdScalar>(values, e);
            for (var p = 0; p < 2 * length + batch.Shape.OffsetCount; p++)
            {
                var (slot, derivative) = Operand(e, p);
                partials.First(result, slot, twice * residual * derivative);
                partials.Second(result, slot, twice * derivative * derivative, Blocks.All);
                for (var q = 0; q < p; q++)
                {
                    var other = Operand(e, q);
                    var areFactors = p == q + length && q < length;
                    partials.Second(
                        result,
                        slot,
                        other.Slot,
                        twice * (derivative * other.Coefficient + (areFactors ? residual : 0)),
                        Blocks.All);
                }
            }
        }
    }

    /// <summary>
    /// An operand of an observation, counting its left vector, its right and then its offsets, with the prediction's
    /// derivative in it.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    private Offset Operand(int observation, int index)
    {
        var (length, leftStride, rightStride, _) = batch.Shape;
        if (index >= 2 * length)
            return batch.OffsetsOf(observation)[index - 2 * length];
        ref readonly var seen = ref batch.Observations[observation];
        var k = index < length ? index : index - length;
        var left = seen.Left + k * leftStride;
        var right = seen.Right + k * rightStride;
        return index < length ? new(left, workspace.Values[right]) : new(right, workspace.Values[left]);
    }
}
