using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation.Terms;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>What an offset, such as a bias, is to the block that is being solved.</summary>
internal enum OffsetRole
{
    /// <summary>It is a variable of another block.</summary>
    Frozen,

    /// <summary>Each row has its own, which is solved for with the row.</summary>
    Private,

    /// <summary>Rows share it, so it is moved after them.</summary>
    Shared,
}

/// <summary>
/// Observations sorted by the block's vector that they hold. Each such row is a small least-squares problem of its own.
/// </summary>
internal sealed class RowPlan : IBlockPlan
{
    private readonly BlockSurvey _survey;
    private readonly EntryShape _shape;
    private readonly Side _side;

    private RowPlan(BlockSurvey survey, EntryShape shape, Side side)
    {
        _survey = survey;
        _shape = shape;
        _side = side;
    }

    public string Method => "a small least-squares solve for each row";

    public ProximableStructure Structure => _survey.Structure;

    public int Length => _shape.Length;

    public int OwnStride => _shape.Stride(_side);

    public int OtherStride => _shape.Stride(OtherSide);

    /// <summary>The first slot of each row.</summary>
    public int[] Rows { get; private set; } = [];

    /// <summary>Where each row's observations begin, and at the end their number.</summary>
    public int[] Starts { get; private set; } = [];

    /// <summary>The first slot of each of the other block's vectors.</summary>
    public int[] Others { get; private set; } = [];

    /// <summary>For each observation, an index into <see cref="Others"/>, and its target.</summary>
    public Sample[] Samples { get; private set; } = [];

    /// <summary>For each observation; null if all have <see cref="Weight"/>.</summary>
    public double[]? Weights { get; private set; }

    public double Weight { get; private set; }

    /// <summary>Those of each observation in turn, one for each role.</summary>
    public Offset[] Offsets { get; private set; } = [];

    public OffsetRole[] Roles { get; private set; } = [];

    /// <summary>For each offset, the variables that rows share in it.</summary>
    public int[][] SharedSlots { get; private set; } = [];

    private Side OtherSide => _side == Side.Left ? Side.Right : Side.Left;

    /// <summary>Null if the terms have no observations, or if the survey has met an obstacle.</summary>
    public static RowPlan? TryCreate(BlockSurvey survey, List<EntryFitTerm> terms)
    {
        List<(EntryBatch Batch, double Weight)> batches = [];
        foreach (var term in terms)
        {
            foreach (var batch in term.Batches)
                batches.Add((batch, survey.Structure.TermWeights[term.Index]));
        }
        if (batches is not [var (first, _), ..]
            || survey.OwnSide(first.Observations[0].Left, first.Observations[0].Right) is not { } side)
            return null;
        if (first.Shape.Length == 0 || batches.Exists(each => each.Batch.Shape != first.Shape))
            survey.Fail("the observations of its least-squares terms differ in shape");
        var plan = new RowPlan(survey, first.Shape, side) { Weight = batches[0].Weight * first.WeightOf(0) };
        return survey.Obstacle is null && plan.TrySort(batches) && plan.TryAssignRoles() ? plan : null;
    }

    public IBlockSolver CreateSolver(Workspace workspace) => new RowSolver(this, workspace);

    /// <summary>A counting sort, which keeps the user's order within a row.</summary>
    [MethodImpl(Simd.Hot)]
    private bool TrySort(List<(EntryBatch Batch, double Weight)> batches)
    {
        // By first slot: the count of a row's observations and later where its next goes, or the number of another
        // block's vector.
        var places = new int[Structure.Lower.Length];
        if (!TryCount(batches, places, out var isEven))
            return false;
        var count = Number(places);
        var samples = GC.AllocateUninitializedArray<Sample>(count);
        var weights = isEven ? null : new double[count];
        var side = _side;
        var otherSide = OtherSide;
        var offsetCount = _shape.OffsetCount;
        Samples = samples;
        Weights = weights;
        Offsets = new Offset[checked(count * offsetCount)];
        foreach (var (batch, weight) in batches)
        {
            var observations = batch.Observations;
            for (var e = 0; e < observations.Length; e++)
            {
                ref readonly var seen = ref observations[e];
                var at = places[seen.Start(side)]++;
                samples[at] = new(places[seen.Start(otherSide)], seen.Target);
                weights?[at] = weight * batch.WeightOf(e);
                for (var o = 0; o < offsetCount; o++)
                    Offsets[at * offsetCount + o] = batch.OffsetsOf(e)[o];
            }
        }
        return true;
    }

    [MethodImpl(Simd.Hot)]
    private bool TryCount(List<(EntryBatch Batch, double Weight)> batches, int[] counts, out bool isEven)
    {
        isEven = true;
        foreach (var (batch, weight) in batches)
        {
            isEven &= batch.IsEven && weight * batch.WeightOf(0) == Weight;
            for (var e = 0; e < batch.Count; e++)
            {
                ref readonly var seen = ref batch.Observations[e];
                if (!_survey.IsConvex(weight * batch.WeightOf(e)) || _survey.OwnSide(seen.Left, seen.Right) != _side)
                    return _survey.Fail("it holds the left factor of some observations and the right of others");
                counts[seen.Left]++;
                counts[seen.Right]++;
            }
        }
        return true;
    }

    /// <summary>
    /// Lists the rows and the other vectors, turning counts into places. Returns the number of observations.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private int Number(int[] places)
    {
        List<int> rows = [], starts = [0], others = [];
        for (var slot = 0; slot < places.Length; slot++)
        {
            if (places[slot] == 0)
                continue;
            if (!_survey.Holds(slot))
            {
                places[slot] = others.Count;
                others.Add(slot);
                continue;
            }
            _survey.Claim(new(slot, Length, 1, OwnStride, 0));
            rows.Add(slot);
            starts.Add(starts[^1] + places[slot]);
            places[slot] = starts[^2];
        }
        Rows = [.. rows];
        Starts = [.. starts];
        Others = [.. others];
        return starts[^1];
    }

    private bool TryAssignRoles()
    {
        Roles = new OffsetRole[_shape.OffsetCount];
        SharedSlots = new int[_shape.OffsetCount][];
        for (var o = 0; o < Roles.Length; o++)
        {
            var slots = OwnSlots(o, out var isOnePerRow);
            Roles[o] = slots.Length == 0 ? OffsetRole.Frozen
                : isOnePerRow && slots.Length == Rows.Length ? OffsetRole.Private
                : OffsetRole.Shared;
            SharedSlots[o] = Roles[o] == OffsetRole.Shared ? slots : [];
            foreach (var slot in slots)
                _survey.Claim(View.Scalar(slot));
        }
        return _survey.Obstacle is null;
    }

    /// <summary>
    /// The block's variables that serve as one of the offsets, and whether each row uses one such throughout.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private int[] OwnSlots(int offset, out bool isOnePerRow)
    {
        List<int> slots = [];
        var isListed = new bool[_survey.Range.Count];
        isOnePerRow = true;
        for (var row = 0; row < Rows.Length; row++)
        {
            for (var e = Starts[row]; e < Starts[row + 1]; e++)
            {
                var slot = Offsets[e * Roles.Length + offset].Slot;
                var isOwn = _survey.IsVariable(slot) && _survey.Holds(slot);
                isOnePerRow &= isOwn && slot == Offsets[Starts[row] * Roles.Length + offset].Slot;
                if (!isOwn || isListed[slot - _survey.Range.Start])
                    continue;
                isListed[slot - _survey.Range.Start] = true;
                slots.Add(slot);
            }
        }
        return [.. slots];
    }

    /// <summary>Packed, since a visit streams through millions.</summary>
    [StructLayout(LayoutKind.Sequential, Pack = 4)]
    internal readonly record struct Sample(int Other, double Target);
}
