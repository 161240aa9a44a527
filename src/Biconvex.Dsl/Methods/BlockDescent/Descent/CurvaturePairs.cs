using System.Numerics;
using System.Runtime.CompilerServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// The memory of L-BFGS: the latest steps and the changes of the gradient over them, confined to the variables that are
/// still free.
/// </summary>
internal sealed class CurvaturePairs(int length)
{
    /// <summary>The share of its curvature that a pair must keep on a smaller face.</summary>
    private const double MinKeptShare = 0.1;

    /// <summary>A pair is skipped if the cosine of its step and its change is below this.</summary>
    private const double MinCosine = 1e-8;

    /// <summary>A long memory pays while it stays in the cache.</summary>
    private const int MaxEntries = 200_000;

    private readonly Pair?[] _pairs = new Pair?[Math.Clamp(MaxEntries / Math.Max(length, 1), 7, 24)];
    private readonly double[] _lastMobility = new double[length];
    private readonly int[] _caught = new int[length];
    private int _newest;

    public int Count { get; private set; }

    /// <summary>Where the next step and change are to be written, before <see cref="Push"/>.</summary>
    public (double[] Step, double[] Change) Next => At(-1) is var pair ? (pair.Step, pair.Change) : default;

    public void Clear() => Count = 0;

    /// <summary>
    /// Keeps <see cref="Next"/> if it shows positive curvature. Returns that curvature relative to the face's metric,
    /// or 0.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Push(Extent range, Face face, double[] scratch)
    {
        var pair = At(-1);
        var step = pair.Step;
        var change = pair.Change;
        face.KeepFree(range, 1, step, step);
        face.KeepFree(range, 1, change, change);
        EachEntry.Run(range, new Scaling(change, face.Mobility, scratch));
        face.KeepTangent(scratch);
        var product = Vectors.Dot(step.Over(range), change.Over(range));
        var squares = Vectors.WeightedSquares(face.Metric.Over(range), scratch.Over(range));
        if (!(product
            > MinCosine * Math.Sqrt(squares * Vectors.WeightedSquares(face.Metric.Over(range), step.Over(range)))))
            return 0;
        pair.Product = pair.FirstProduct = product;
        _newest = (_newest + 1) % _pairs.Length;
        Count = Math.Min(Count + 1, _pairs.Length - 1);
        return squares / product;
    }

    /// <summary>Forgets the variables that a new face holds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Confine(Extent range, Face face)
    {
        var count = Count == 0 ? 0 : ListCaught(range, face.Mobility);
        face.Mobility.Over(range).CopyTo(_lastMobility.Over(range));
        for (var age = 0; age < Count; age++)
        {
            var pair = At(age);
            var step = pair.Step;
            var change = pair.Change;
            var product = pair.Product;
            foreach (var j in _caught.AsSpan(0, count))
            {
                product -= step[j] * change[j];
                step[j] = change[j] = 0;
            }
            pair.Product = product;
        }
    }

    /// <summary>Multiplies a gradient along the face by the estimate of the inverse Hessian there, in place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(Extent range, Face face, double[] vector)
    {
        // Each pair's update waits for the pass that takes the next pair's dot product.
        var factor = 0.0;
        var pending = vector;
        for (var age = 0; age < Count; age++)
        {
            if (At(age) is not { IsUsable: true } pair)
                continue;
            pair.Share = EachEntry.Sum(range, new Updating(vector, factor, pending, pair.Step)) / pair.Product;
            factor = -pair.Share;
            pending = pair.Change;
        }
        Vectors.AddScaled(vector.Over(range), factor, pending.Over(range));
        EachEntry.Run(range, new Scaling(vector, face.Mobility, vector));
        face.KeepTangent(vector);
        factor = 0;
        for (var age = Count - 1; age >= 0; age--)
        {
            if (At(age) is not { IsUsable: true } pair)
                continue;
            var share = EachEntry.Sum(range, new Updating(vector, factor, pending, pair.Change)) / pair.Product;
            factor = pair.Share - share;
            pending = pair.Step;
        }
        Vectors.AddScaled(vector.Over(range), factor, pending.Over(range));
    }

    /// <summary>
    /// Lists the variables that were free and are no longer. They are few, so most registers have none.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int ListCaught(Extent range, double[] now)
    {
        var count = 0;
        var last = _lastMobility;
        var zero = Vector<double>.Zero;
        for (var at = range.Start; at < range.End; at += Vector<double>.Count)
        {
            var end = Math.Min(at + Vector<double>.Count, range.End);
            if (end - at == Vector<double>.Count
                && (Vector.Equals<double>(new(now, at), zero) & new Vector<double>(last, at)) == zero)
                continue;
            for (var j = at; j < end; j++)
            {
                if (now[j] == 0 && last[j] != 0)
                    _caught[count++] = j;
            }
        }
        return count;
    }

    private Pair At(int age) => _pairs[(_newest - age + _pairs.Length) % _pairs.Length] ??= new(length);

    private readonly struct Scaling(double[] values, double[] factors, double[] products) : IEntryStep
    {
        [MethodImpl(Simd.Inline)]
        public void Run<T>(int at)
            where T : struct, ISimd<T> => products.Write(at, values.Read<T>(at) * factors.Read<T>(at));
    }

    /// <summary>Adds factor × one vector to another, and takes the dot product of the result with a third.</summary>
    private readonly struct Updating(double[] vector, double factor, double[] added, double[] other) : IEntryTerm
    {
        [MethodImpl(Simd.Inline)]
        public T Run<T>(int at)
            where T : struct, ISimd<T>
        {
            var updated = T.MultiplyAdd(T.All(factor), added.Read<T>(at), vector.Read<T>(at));
            vector.Write(at, updated);
            return updated * other.Read<T>(at);
        }
    }

    private sealed class Pair(int length)
    {
        public double[] Step { get; } = LargeArrays.Zeros<double>(length);

        public double[] Change { get; } = LargeArrays.Zeros<double>(length);

        public double Product { get; set; }

        public double FirstProduct { get; set; }

        public double Share { get; set; }

        /// <summary>A pair says little once the variables that bore its curvature are held.</summary>
        public bool IsUsable => Product > MinKeptShare * FirstProduct;
    }
}
