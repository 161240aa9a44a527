using System.Runtime.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.CompilerServices;

public sealed partial class Partials
{
    /// <summary>Below this many multiplications, a product's partials are given one by one.</summary>
    private const int MinKernelWork = 2000;

    private double[] _mapped = [];

    private enum Map
    {
        Magnitude,
        Square,
        Size,
        SecondDerivative,
    }

    /// <summary>
    /// Sizes and curvatures pass through a matrix product as matrix products. Returns false where that does not apply.
    /// </summary>
    private bool TryPropagateByKernels(View result, View left, View right)
    {
        if (Mode is not (PartialsMode.ValueSizes or PartialsMode.GradientSizes or PartialsMode.Curvature)
            || (long)left.Count * right.Columns < MinKernelWork || !AreApart(left, right))
        {
            return false;
        }

        // The kernels do not let zero beat infinity.
        var adjoints = _workspace.Adjoints;
        if (!IsFinite(left, _workspace.Values) || !IsFinite(right, _workspace.Values)
            || (Mode != PartialsMode.Curvature && !(IsFinite(left, Sizes) && IsFinite(right, Sizes)))
            || (Mode != PartialsMode.ValueSizes && !(IsFinite(result, Backward) && IsFinite(result, adjoints))))
        {
            return false;
        }
        if (_mapped.Length < adjoints.Length)
            _mapped = new double[adjoints.Length];
        if (Mode == PartialsMode.ValueSizes)
        {
            AddProduct(Sizes, result, Mapped(left, Map.Size), left, Mapped(right, Map.Magnitude), right);
            AddProduct(Sizes, result, Mapped(left, Map.Magnitude), left, Mapped(right, Map.Size), right);
            return true;
        }
        PullMapped(result, Backward, left, right, Mode == PartialsMode.Curvature ? Map.Square : Map.Magnitude);
        if (Mode == PartialsMode.GradientSizes && InnerShare != 0)
            PullMapped(result, Mapped(result, Map.SecondDerivative), left, right, Map.Size);
        return true;
    }

    /// <summary>So do the two passes of a product with the Hessian. Returns false where that does not apply.</summary>
    private bool TryCarryDirectionByKernels(View result, View left, View right, bool isLeftData)
    {
        if (Mode is not (PartialsMode.Tangents or PartialsMode.HessianProduct)
            || (long)left.Count * right.Columns < MinKernelWork || !AreApart(left, right))
        {
            return false;
        }
        var values = _workspace.Values;
        var adjoints = _workspace.Adjoints;
        if (Mode == PartialsMode.Tangents)
        {
            AddProduct(Tangents, result, values, left, Tangents, right);
            if (!isLeftData)
                AddProduct(Tangents, result, Tangents, left, values, right);
            return true;
        }
        if (!IsFinite(result, Backward) || !IsFinite(result, adjoints))
            return false;
        AddProduct(Backward, right, values, left.Transpose(), Backward, result);
        if (isLeftData)
            return true;
        AddProduct(Backward, right, Tangents, left.Transpose(), adjoints, result);
        AddProduct(Backward, left, Backward, result, values, right.Transpose());
        AddProduct(Backward, left, adjoints, result, Tangents, right.Transpose());
        return true;
    }

    /// <summary>C += A × B, each in its own array of slots.</summary>
    private void AddProduct(double[] c, View result, double[] a, View left, double[] b, View right) =>
        DenseProduct.Add(result.In(c), 1, left.In(a), right.In(b), _workspace.Threads);

    private static bool AreApart(View left, View right) =>
        left[left.Rows - 1, left.Columns - 1] < right.Offset || right[right.Rows - 1, right.Columns - 1] < left.Offset;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool IsFinite(View slots, double[] array)
    {
        var isFinite = true;
        for (var j = 0; j < slots.Columns; j++)
        {
            for (var i = 0; i < slots.Rows; i++)
                isFinite &= double.IsFinite(array[slots[i, j]]);
        }
        return isFinite;
    }

    private void PullMapped(View result, double[] weights, View left, View right, Map map)
    {
        AddProduct(Backward, left, weights, result, Mapped(right, map), right.Transpose());
        AddProduct(Backward, right, Mapped(left, map), left.Transpose(), weights, result);
    }

    /// <summary>Writes a function of each of a view's slots to the same slot of a scratch array.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] Mapped(View slots, Map map)
    {
        var values = _workspace.Values;
        for (var j = 0; j < slots.Columns; j++)
        {
            for (var i = 0; i < slots.Rows; i++)
            {
                var slot = slots[i, j];
                _mapped[slot] = map switch
                {
                    Map.Magnitude => Math.Abs(values[slot]),
                    Map.Square => values[slot] * values[slot],
                    Map.Size => SizeOf(slot),
                    _ => InnerShare * Math.Abs(_workspace.Adjoints[slot]),
                };
            }
        }
        return _mapped;
    }
}
