using System.Runtime.CompilerServices;
using Biconvex.Dsl.Evaluation;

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
    /// Gives the partials of a large product by a few products of the same kind. Returns false where they are wanted
    /// one by one.
    /// </summary>
    private bool TryGiveWhole(in Bilinear product)
    {
        if (product.Work < MinKernelWork || !AreApart(product.Left, product.Right))
            return false;
        if (Mode is PartialsMode.Tangents or PartialsMode.HessianProduct)
            return TryCarryDirection(product);
        if (product.IsLeftData)
            return false;
        if (Mode != PartialsMode.Observed)
            return IsMeasuring && TryMeasure(product);
        return _observer!.TakesWhole(product.Result, product.Left, product.Right);
    }

    private bool TryMeasure(in Bilinear product)
    {
        // The kernels do not let zero beat infinity.
        var (result, left, right, _, _) = product;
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
            product.Add(Sizes, Mapped(left, Map.Size), Mapped(right, Map.Magnitude), _workspace);
            product.Add(Sizes, Mapped(left, Map.Magnitude), Mapped(right, Map.Size), _workspace);
            return true;
        }
        PullMapped(product, Backward, Mode == PartialsMode.Curvature ? Map.Square : Map.Magnitude);
        if (Mode == PartialsMode.GradientSizes && InnerShare != 0)
            PullMapped(product, Mapped(result, Map.SecondDerivative), Map.Size);
        return true;
    }

    /// <summary>The two passes of a product with the Hessian.</summary>
    private bool TryCarryDirection(in Bilinear product)
    {
        var values = _workspace.Values;
        var adjoints = _workspace.Adjoints;
        if (Mode == PartialsMode.Tangents)
        {
            product.Add(Tangents, values, Tangents, _workspace);
            if (!product.IsLeftData)
                product.Add(Tangents, Tangents, values, _workspace);
            return true;
        }
        if (!IsFinite(product.Result, Backward) || !IsFinite(product.Result, adjoints))
            return false;
        product.PullRight(Backward, Backward, values, _workspace);
        if (product.IsLeftData)
            return true;
        product.PullRight(Backward, adjoints, Tangents, _workspace);
        product.PullLeft(Backward, Backward, values, _workspace);
        product.PullLeft(Backward, adjoints, Tangents, _workspace);
        return true;
    }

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

    private void PullMapped(in Bilinear product, double[] weights, Map map)
    {
        product.PullLeft(Backward, weights, Mapped(product.Right, map), _workspace);
        product.PullRight(Backward, weights, Mapped(product.Left, map), _workspace);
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
