using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.LinearAlgebra;

namespace Biconvex.Dsl.Evaluation;

/// <summary>A model with its data read and checked. It does not change, and every start and thread shares it.</summary>
internal sealed class Problem
{
    /// <summary>Beyond any threshold in a model, and short of overflow in a product of a few variables.</summary>
    private const double FarOut = 1e30;

    private readonly Extent[] _blocks;

    private Problem(CompiledModel model, Binder binder)
    {
        Model = model;
        Binder = binder;
        Variables = VariableInfo.Joined(binder.Variables.Items);
        Current = LargeArrays.Copy(binder.Point.Items);
        Rows = binder.Rows.Items.ToArray();
        Constraints = binder.Constraints.Items.ToArray();
        Lower = LargeArrays.Zeros<double>(VariableCount);
        Upper = LargeArrays.Zeros<double>(VariableCount);
        _blocks = new Extent[binder.LastBlock];
        var end = 0;
        for (var block = 1; block <= _blocks.Length; block++)
        {
            _blocks[block - 1] =
                new(end, Variables.Where(variable => variable.Block == block).Sum(variable => variable.Slots.Count));
            end = _blocks[block - 1].End;
        }
        foreach (var variable in Variables)
        {
            Lower.AsSpan(variable.Slots.Offset, variable.Slots.Count)
                .Fill(variable.Lower > -Binder.NoLimit ? variable.Lower : double.NegativeInfinity);
            Upper.AsSpan(variable.Slots.Offset, variable.Slots.Count)
                .Fill(variable.Upper < Binder.NoLimit ? variable.Upper : double.PositiveInfinity);
        }
        DomainConstraints = WithoutConstants(CollectDomainConstraints());
        NarrowToDomainRows();
        BoundedSign.CheckAll(this);
    }

    public CompiledModel Model { get; }

    public Binder Binder { get; }

    /// <summary>Ordered by block, as a point is. The members of a family are one; the binder has each.</summary>
    public VariableInfo[] Variables { get; }

    /// <summary>The length of a point.</summary>
    public int VariableCount => Binder.VariableCount;

    /// <summary>The highest block number. Any block may be empty, as when its variables are held.</summary>
    public int BlockCount => _blocks.Length;

    /// <summary>
    /// The point that the model held when it was bound. It is finite, but may lie outside the bounds.
    /// </summary>
    public double[] Current { get; }

    /// <summary>
    /// The domain: declared bounds, narrowed by the domain rows and by atoms such as Log applied to a bare variable.
    /// </summary>
    public double[] Lower { get; }

    /// <inheritdoc cref="Lower"/>
    public double[] Upper { get; }

    public Row[] Rows { get; }

    public ConstraintInfo[] Constraints { get; }

    /// <summary>
    /// In the order of evaluation, so an atom's arguments depend only on earlier atoms. The objective's come first.
    /// </summary>
    public ReadOnlySpan<AtomCall> AtomCalls => Binder.AtomCalls.Items;

    /// <summary>The slot of each argument of each atom.</summary>
    public ReadOnlySpan<int> AtomArguments => Binder.AtomArguments.Items;

    /// <summary>How many of those belong to the objective.</summary>
    public int ObjectiveArgumentCount =>
        Binder.ObjectiveEnd.AtomCalls == 0 ? 0 : AtomCalls[Binder.ObjectiveEnd.AtomCalls - 1].Arguments.End;

    /// <summary>Slots, other than variables, that must not be negative for the model to be defined.</summary>
    public int[] DomainConstraints { get; }

    /// <summary>
    /// The variables that must not be negative for the model to be defined. Their bounds see to that.
    /// </summary>
    public List<int> DomainVariables { get; } = [];

    /// <summary>Whether all variables are in one block, which makes the problem convex.</summary>
    public bool HasOneBlock => _blocks.Count(block => block.Count > 0) <= 1;

    public IReadOnlyList<Term> Terms => Binder.Terms;

    /// <summary>The objective's slot holds this, ±1, times the objective that is minimised.</summary>
    public double ObjectiveSign => Binder.ObjectiveSign;

    /// <summary>Turns the objective that is minimised into the one that the user wrote.</summary>
    public ObjectiveMap AsWritten => new(ObjectiveSign, Binder.RootScale);

    /// <summary>Null for a feasibility problem.</summary>
    public string? ObjectiveName => Binder.ObjectiveName;

    /// <summary>The members whose proof was skipped.</summary>
    public IReadOnlyList<string> AssumedConvex => Binder.AssumedConvex;

    /// <summary>About how many multiplications one evaluation takes, leaving out the terms.</summary>
    public long WorkOutsideTerms => Binder.SlotCount + Binder.ExtraWork;

    /// <summary>About how many partials the model has.</summary>
    public long Work => WorkOutsideTerms + Terms.Sum(term => term.Work);

    /// <summary>Reads the model's present data and variables.</summary>
    /// <exception cref="ModelException">The data or the variables are bad.</exception>
    public static Problem Bind(CompiledModel model) => Bind(model, new Binder());

    /// <summary>Reads the model into a new binder, which can then tell the member at which a failure arose.</summary>
    public static Problem Bind(CompiledModel model, Binder binder)
    {
        var fresh = model.Fresh().Holding(model.Held);
        binder.Bind(fresh, constraints: true);
        return new(fresh, binder);
    }

    /// <summary>The part of a point that a block, counted from 1, takes; all of it for null.</summary>
    public Extent Block(int? block) => block is { } one ? _blocks[one - 1] : new(0, VariableCount);

    public VariableInfo VariableAt(int index) => VariableInfo.At(Variables, index);

    public ConstraintInfo ConstraintAt(int row) => Constraints.First(constraint => row < constraint.Rows.End);

    /// <summary>Writes a point to the user's variables.</summary>
    public void Store(ReadOnlySpan<double> point)
    {
        foreach (ref readonly var variable in Binder.Variables.Items)
            variable.Store(point);
        Model.StoreScalars(Binder.HeldValues.Count == 0 ? point : [.. point, .. Binder.HeldValues.Items]);
    }

    /// <summary>
    /// Fills a point with numbers near 1, all entries different, so that no difference of variables vanishes.
    /// </summary>
    public static void MoveToGenericPoint(Span<double> point)
    {
        const double GoldenRatio = 0.6180339887498949;
        for (var j = 0; j < point.Length; j++)
        {
            var multiple = (j + 1) * GoldenRatio;
            point[j] = 1 + (multiple - Math.Floor(multiple)) / 4;
        }
    }

    private List<int> CollectDomainConstraints()
    {
        List<int> constraints = [];
        var seen = new bool[Binder.HasSteepAtom ? Binder.SlotCount : 0];
        foreach (var view in Binder.DomainConstraints.Items)
        {
            for (var k = 0; k < view.Count; k++)
            {
                var slot = view.Flat(k);
                if (!seen[slot])
                    (slot < VariableCount ? DomainVariables : constraints).Add(slot);
                seen[slot] = true;
            }
        }
        foreach (var variable in DomainVariables)
            Narrow(variable, 0, double.PositiveInfinity, "the domain of an atom that is applied to it");
        return constraints;
    }

    /// <summary>
    /// A domain constraint that the data makes zero everywhere, as in √(0·x), holds, and has no inside to keep to.
    /// </summary>
    private int[] WithoutConstants(List<int> constraints)
    {
        if (constraints.Count == 0)
            return [];
        var evaluator = new Evaluator(this);
        MoveToGenericPoint(evaluator.Point);
        evaluator.Evaluate();
        var values = evaluator.Workspace.Values;
        if (!constraints.Exists(slot => values[slot] == 0))
            return [.. constraints];

        // Pos and Max are zero over whole regions, so a domain constraint must be zero far out on both sides too.
        var constants = constraints.FindAll(slot => values[slot] == 0).ToHashSet();
        foreach (var far in (ReadOnlySpan<double>)[FarOut, -FarOut])
        {
            MoveToGenericPoint(evaluator.Point);
            foreach (ref var entry in evaluator.Point)
                entry *= far;
            evaluator.Evaluate();
            constants.RemoveWhere(slot => Math.Abs(values[slot]) > 0);
        }
        return [.. constraints.Where(slot => !constants.Contains(slot))];
    }

    private void NarrowToDomainRows()
    {
        foreach (var (name, rows) in Constraints)
        {
            foreach (var row in Rows.AsSpan(rows.Start, rows.Count))
            {
                if (!row.IsDomain || row.Slot >= VariableCount)
                    continue;
                var isEquality = row.Kind == RowKind.Equality;
                Narrow(
                    row.Slot,
                    isEquality || row.Sign < 0 ? row.Limit : double.NegativeInfinity,
                    isEquality || row.Sign > 0 ? row.Limit : double.PositiveInfinity,
                    name);
            }
        }
    }

    private void Narrow(int index, double lower, double upper, string cause)
    {
        (Lower[index], Upper[index]) = (Math.Max(Lower[index], lower), Math.Min(Upper[index], upper));
        if (Lower[index] > Upper[index])
        {
            throw new ModelException(FormattableString.Invariant(
                $"No value is left for {VariableAt(index).NameOf(index)}: with {cause}, ")
                    + FormattableString.Invariant($"it must be at least {Lower[index]} and at most {Upper[index]}."));
        }
    }
}
