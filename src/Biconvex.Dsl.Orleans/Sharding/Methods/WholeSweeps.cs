using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Methods.BlockDescent;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Sharding;

/// <summary>
/// Sweeps over the blocks of the whole, as <see cref="Sweeper"/> does. A shard visits its own blocks by the core's
/// methods, and the shards visit the others together. Every point on the way is feasible.
/// </summary>
internal sealed class WholeSweeps
{
    /// <summary>The relative rise of the objective that is put down to rounding.</summary>
    private const double Rounding = 1e-14;

    /// <summary>The steps of a visit that has only gradients, and of one to a block that is the whole model.</summary>
    private const int StepsPerVisit = 6, StepsAlone = 30;

    private readonly Whole _whole;
    private readonly ProximableStructure _structure;
    private readonly MeritFunction _merit;
    private readonly Scope _all;
    private readonly Subproblem _plain;
    private readonly Stop[] _route;
    private readonly Extrapolation _extrapolation;
    private readonly Balance? _balance;
    private readonly bool _extrapolates;
    private double _lastChange;
    private bool _hasLost;

    /// <param name="whole">The problem.</param>
    /// <param name="structure">From <see cref="WholeStructure"/>.</param>
    public WholeSweeps(Whole whole, ProximableStructure structure)
    {
        var plan = whole.Methods.Sweeps;
        var problem = whole.Problem;
        _whole = whole;
        _structure = structure;
        _merit = new(plan.TakeEvaluator(), plan.Structure);
        _merit.Evaluator.Workspace.Threads = whole.Options.MaxThreads;
        _all = new(plan.Structure.Blocks);
        _plain = new(new(1, new double[problem.Rows.Length])) { MayEnforceRows = true };
        _extrapolation = new(structure, _merit.Point, keepsOffZero: problem.Binder.HasSteepTerm);

        // A shard's own blocks go first, so that the shared ones are first fitted to more than a draw.
        _route = [.. plan.Choices.Select(StopAt).ToList().OrderBy(stop => stop.IsShared)];
        _extrapolates = whole.Team.All(
            _route.Length > 1 && Array.TrueForAll(plan.Choices, choice => choice.Method != BlockMethod.Linear));
        _balance = TryBalance(whole);
    }

    /// <summary>For the log.</summary>
    public IEnumerable<string> Plan => _route.OrderBy(stop => stop.Block.Number).Select(stop =>
        FormattableString.Invariant($"Block {stop.Block.Number}: {stop.Method}."));

    public Span<double> Point => _merit.Point.AsSpan(0, _whole.Problem.VariableCount);

    /// <summary>After a sweep, the objective of the whole as minimised.</summary>
    public double Value { get; private set; }

    /// <inheritdoc cref="Sweeper.Change"/>
    public double Change { get; private set; }

    /// <inheritdoc cref="Sweeper.WasPlain"/>
    public bool WasPlain { get; private set; }

    /// <summary>Moves to the nearest point in the sets. Returns whether the whole is defined there.</summary>
    public bool TryBegin(ReadOnlySpan<double> point)
    {
        var iterate = new Iterate(_whole.Problem);
        for (var j = 0; j < point.Length; j++)
            iterate.Point[j] = Math.Clamp(point[j], _structure.Lower[j], _structure.Upper[j]);

        // As in Engine, a projection that must keep off the edge of a domain keeps off all bounds.
        var bounds = new StepBounds(_structure);
        bounds.Draw(_all.Range, iterate.Point, _whole.Team.Any(_whole.Problem.DomainVariables.Count > 0));
        var prox = new GroupProx(_structure) { Lower = bounds.Lower, Upper = bounds.Upper };
        var exact = new GroupProx(_structure);
        foreach (var group in _structure.Blocks.SelectMany(block => block.Groups))
        {
            prox.Project(group, iterate.Point);
            exact.Project(group, iterate.Point);
        }
        _merit.Begin(_plain, iterate);
        _extrapolation.Begin();
        Value = double.PositiveInfinity;
        _hasLost = false;
        _lastChange = _extrapolates ? 1 : 0;
        return _whole.Team.All(!_whole.Problem.Binder.HasSteepAtom || double.IsFinite(_merit.SmoothValue()));
    }

    /// <summary>Visits the blocks that hold no shared variable. It makes no exchange.</summary>
    public void VisitOwn()
    {
        foreach (var stop in _route.Where(stop => !stop.IsShared))
            Visit(stop);
    }

    /// <summary>Sweeps once. A plain sweep does not extrapolate.</summary>
    public void Sweep(bool isPlain)
    {
        var isUnderWay = _extrapolates && double.IsFinite(Value);
        var share = isUnderWay && !isPlain && !_hasLost ? _extrapolation.Share : 0;
        var change = 0.0;

        // The last block waited for this, so that the sweep could end on a point whose objective is known.
        if (isUnderWay)
            _lastChange = Advance(_route[^1], share);
        foreach (var stop in _route)
        {
            Visit(stop);
            if (stop != _route[^1] || !_extrapolates)
                change = Math.Max(change, Advance(stop, share));
        }
        if (_balance is not null)
        {
            _balance.Apply(_merit.Point, _extrapolation.Starts, _whole.Options.MaxThreads);
            _merit.Touch(_all.Mask);
        }
        Span<double> value = [_merit.SmoothValue() + _merit.NonsmoothValue(_all)];
        Span<double> largest = [Math.Max(change, _lastChange)];
        _whole.Team.Reduce(value, largest);
        _hasLost = share > 0 && !(value[0] <= Value + Rounding * Math.Abs(Value));
        _extrapolation.Judge(Value - value[0], wasPlain: share == 0, _hasLost);
        Value = value[0];
        WasPlain = share == 0;
        Change = Math.Sqrt(largest[0]);
    }

    /// <summary>The point, with the multipliers that best balance the gradient of the whole.</summary>
    public Iterate Read()
    {
        var problem = _whole.Problem;
        var shared = _whole.Shared;
        var iterate = new Iterate(problem);
        Point.CopyTo(iterate.Point);
        if (_whole.Team.All(problem.Rows.Length + problem.AtomCalls.Length == 0))
            return iterate;
        _merit.EvaluateExactly();
        _merit.Evaluator.Subgradients[..iterate.Subgradients.Length].CopyTo(iterate.Subgradients);
        _merit.Differentiate(_all);
        var gradient = _merit.Evaluator.Gradient.ToArray();
        shared.Sum(gradient);
        new ProximableMultipliers(problem, _structure).Recover(iterate, gradient, new(_structure.Blocks));
        foreach (var row in WholeStructure.SharedRows(_structure, shared))
            iterate.Multipliers[row] /= shared.Team.Count;
        return iterate;
    }

    /// <summary>The penalties of the whole are sums, so all shards move the same scale between their factors.</summary>
    private static Balance? TryBalance(Whole whole)
    {
        var plan = whole.Methods.Sweeps;
        var team = whole.Team;
        var balance = Array.TrueForAll(plan.Choices, choice => choice.Method == BlockMethod.Terms)
            ? Balance.TryCreate(whole.Problem, plan.Structure)
            : null;
        balance?.Total = penalties => team.Reduce(penalties);
        double[] kind =
            balance is null ? [] : [balance.MixesComponents ? 1 : 0, ((LossTerm)whole.Problem.Terms[0]).Form.Rank];
        return WholeStructure.AreAlike(team, kind) ? balance : null;
    }

    private void Visit(Stop stop)
    {
        stop.Visit();
        _merit.Touch(stop.Block.Mask);
    }

    private double Advance(Stop stop, double share)
    {
        if (share > 0)
            _merit.Touch(stop.Block.Mask);
        return _extrapolation.Advance(stop.Block, share);
    }

    private Stop StopAt(BlockChoice choice)
    {
        var block = Array.Find(_structure.Blocks, each => each.Number == choice.Block.Number)!;
        var scope = new Scope([choice.Block]);
        var workspace = _merit.Evaluator.Workspace;
        var sharedCount = _whole.Shared.Slots.Count(slot => slot >= block.Range.Start && slot < block.Range.End);
        if (sharedCount == 0)
            return new(block, IsShared: false, $"on each shard, {choice}", OwnVisit(choice, scope));

        var uses = choice.Method == BlockMethod.Terms && sharedCount == block.Range.Count ? UsesOf(choice.Block) : [];
        if (SharedGram.TryCreate(_whole, _structure, block, uses, workspace) is { } gram)
            return new(block, IsShared: true, "shared, by Gram matrices that are summed", gram.Visit);
        var steps = _all.Blocks.Length == 1 ? StepsAlone : StepsPerVisit;
        var descent = new SharedDescent(_whole.Shared, _merit, scope, _structure, steps);
        return new(block, IsShared: true, "shared, by proximal steps on gradients that are summed", descent.Visit);
    }

    private List<FactorUse> UsesOf(ProximableBlock block)
    {
        var survey = new BlockSurvey(_whole.Problem, _merit.Structure, block);
        List<FactorUse> uses = [];
        foreach (var term in _whole.Problem.Terms.OfType<LossTerm>().Where(term => (term.Blocks & block.Mask) != 0))
            term.Pieces.ForEach(piece => FactorUse.Find(piece, survey, uses));
        return uses;
    }

    private Action OwnVisit(BlockChoice choice, Scope scope)
    {
        var monitor = new LocalMonitor(_whole.Team, _whole.Options);
        switch (choice.Method)
        {
            case BlockMethod.Terms:
                var solver = choice.Terms!.CreateSolver(_merit.Evaluator.Workspace);
                return () => solver.Visit(Aim.Descent, monitor);
            case BlockMethod.Linear:
                return new LinearBlock(_merit, scope).Visit;
            case BlockMethod.Separable:
                return new SeparableBlock(_merit, scope).Visit;
            default:
                var descent = new QuasiNewton(_merit);
                return () =>
                {
                    var steps = descent.Begin(scope) ? StepsPerVisit : 0;
                    while (steps-- > 0 && descent.Step(monitor)) { }
                };
        }
    }

    private sealed record Stop(ProximableBlock Block, bool IsShared, string Method, Action Visit);
}
