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
    private readonly bool[] _wasFree = new bool[length];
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
        var mobility = face.Mobility;
        var step = pair.Step;
        var change = pair.Change;
        face.KeepFree(range, 1, step, step);
        face.KeepFree(range, 1, change, change);
        for (var j = range.Start; j < range.End; j++)
            scratch[j] = mobility[j] * change[j];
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
        var mobility = face.Mobility;
        for (var j = range.Start; j < range.End; j++)
        {
            var isFree = mobility[j] != 0;
            for (var age = 0; _wasFree[j] & !isFree && age < Count; age++)
            {
                var pair = At(age);
                pair.Product -= pair.Step[j] * pair.Change[j];
                pair.Step[j] = pair.Change[j] = 0;
            }
            _wasFree[j] = isFree;
        }
    }

    /// <summary>Multiplies a gradient along the face by the estimate of the inverse Hessian there, in place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(Extent range, Face face, double[] vector)
    {
        var entries = vector.Over(range);
        for (var age = 0; age < Count; age++)
        {
            if (At(age) is { IsUsable: true } pair)
                Vectors.AddScaled(
                    entries,
                    -(pair.Share = Vectors.Dot(pair.Step.Over(range), entries) / pair.Product),
                    pair.Change.Over(range));
        }
        var mobility = face.Mobility;
        for (var j = range.Start; j < range.End; j++)
            vector[j] *= mobility[j];
        face.KeepTangent(vector);
        for (var age = Count - 1; age >= 0; age--)
        {
            if (At(age) is { IsUsable: true } pair)
                Vectors.AddScaled(
                    entries,
                    pair.Share - Vectors.Dot(pair.Change.Over(range), entries) / pair.Product,
                    pair.Step.Over(range));
        }
    }

    private Pair At(int age) => _pairs[(_newest - age + _pairs.Length) % _pairs.Length] ??= new(length);

    private sealed class Pair(int length)
    {
        public double[] Step { get; } = new double[length];

        public double[] Change { get; } = new double[length];

        public double Product { get; set; }

        public double FirstProduct { get; set; }

        public double Share { get; set; }

        /// <summary>A pair says little once the variables that bore its curvature are held.</summary>
        public bool IsUsable => Product > MinKeptShare * FirstProduct;
    }
}
