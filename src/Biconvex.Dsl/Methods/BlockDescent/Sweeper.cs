using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Evaluation.Terms;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>Visits each block in turn, by the method that the plan chose for it.</summary>
internal sealed class Sweeper
{
    /// <summary>The relative rise of the objective that is put down to rounding.</summary>
    private const double Rounding = 1e-14;

    private const int StepsPerVisit = 6, MaxRevivals = 200;

    private readonly BlockDescentSettings _settings;
    private readonly MeritFunction _merit;
    private readonly Lazy<QuasiNewton> _descent;
    private readonly Stop[] _all;
    private readonly Extrapolation _extrapolation;
    private readonly Balance? _balance;
    private Stop[] _route = [];
    private bool _extrapolates, _hasLost;
    private double _lastChange;
    private int _revivals;

    public Sweeper(MeritFunction merit, SweepPlan plan, Lazy<QuasiNewton> descent, BlockDescentSettings settings)
    {
        _settings = settings;
        _merit = merit;
        _descent = descent;
        _extrapolation = new(plan.Structure, merit.Point, keepsOffZero: merit.Problem.Binder.HasSteepTerm);

        // A linear block's minimiser does not depend on where it starts, so going first it wastes no start of the
        // user's.
        _all =
        [
            .. plan.Choices.OrderBy(choice => choice.Method is not (BlockMethod.Linear or BlockMethod.Transport))
                .Select(choice => new Stop(merit, plan, choice)),
        ];
        _balance = settings.Balances && UsesOnlyTerms ? Balance.TryCreate(merit.Problem, plan.Structure) : null;
    }

    /// <summary>After a sweep, the merit function.</summary>
    public double Value { get; private set; }

    /// <summary>The largest move of a block over about the last sweep, relative to its size.</summary>
    public double Change { get; private set; }

    /// <summary>Whether the last sweep left each block at a minimiser, as it did not extrapolate.</summary>
    public bool WasPlain { get; private set; }

    /// <summary>Whether every block that moves has a closed form or a solver for its terms.</summary>
    public bool IsSpecialised { get; private set; }

    /// <summary>
    /// Whether every block has a solver for its terms, so that the model needs no generic pass.
    /// </summary>
    public bool UsesOnlyTerms => Array.TrueForAll(_all, stop => stop.Terms is not null);

    /// <summary>
    /// Whether sweeps go from vertex to vertex, as in Lloyd's algorithm, and so end after finitely many.
    /// </summary>
    public bool IsFinite =>
        _route is [var first, var second]
        && MethodOf(first) is BlockMethod.Linear or BlockMethod.Transport
        && MethodOf(second) != BlockMethod.QuasiNewton;

    /// <summary>Whether a sweep leaves every row and atom exact, with its multiplier.</summary>
    public bool IsComplete =>
        _merit.Structure.IsComplete || Array.Exists(_route, stop => MethodOf(stop) == BlockMethod.Transport);

    /// <summary>Whether there are bounds, sets or proximable atoms.</summary>
    public bool HasFaces => Array.Exists(_route, stop => stop.HasFaces);

    /// <summary>Whether <see cref="Value"/> is the true objective, with every row kept.</summary>
    public bool KnowsObjective { get; private set; }

    public void Begin()
    {
        var subproblem = _merit.Subproblem;
        _route = subproblem.Block is { } only ? Array.FindAll(_all, stop => stop.Block.Number == only) : _all;
        IsSpecialised = Array.TrueForAll(_route, stop => MethodOf(stop) != BlockMethod.QuasiNewton);
        KnowsObjective = _route == _all
            && subproblem is { Proximal: null, ObjectiveWeight: not 0 }
            && _merit.Structure.IsComplete;
        _extrapolates = _settings.Extrapolates
            && _route.Length > 1
            && Array.TrueForAll(_route, stop => MethodOf(stop) is BlockMethod.Terms or BlockMethod.Separable);
        Value = double.PositiveInfinity;
        _hasLost = false;
        _revivals = 0;
        _lastChange = _extrapolates ? 1 : 0;
        var isSquares = _merit.Problem.Terms.All(term => term is LossTerm loss && loss.Loss == Loss.Squares);
        _extrapolation.Begin(isLinearPair: _extrapolates && _route.Length == 2 && isSquares && !HasFaces);
    }

    /// <summary>Sweeps once. A plain sweep does not extrapolate.</summary>
    public void Sweep(Scope scope, bool isPlain, IMonitor monitor)
    {
        var share = _extrapolates && !isPlain && !_hasLost && double.IsFinite(Value) ? _extrapolation.Share : 0;
        var last = _route[^1];
        var change = 0.0;
        var terms = double.NaN;

        // The last block waited for this, so that the sweep could end on a point whose objective is known.
        if (_extrapolates && double.IsFinite(Value))
            _lastChange = Advance(last, share);
        foreach (var stop in _route)
        {
            terms = Visit(stop, stop == last ? Aim.Value : share > 0 ? Aim.Haste : Aim.Descent, monitor);
            if (stop != last || !_extrapolates)
                change = Math.Max(change, Advance(stop, share));
        }
        if (KnowsObjective)
            _balance?.Apply(_merit.Point, _extrapolation.Starts, _merit.Evaluator.Workspace.Threads);
        var value = KnowsObjective && UsesOnlyTerms ? ValueOfTerms(last.Block, terms) : _merit.SmoothValue();
        value += _merit.NonsmoothValue(scope);
        _hasLost = share > 0 && !(value <= Value + Rounding * Math.Abs(Value));
        _extrapolation.Judge(Value - value, wasPlain: share == 0, _hasLost);
        (Value, WasPlain, Change) = (value, share == 0, Revive() ? 1 : Math.Sqrt(Math.Max(change, _lastChange)));
    }

    private BlockMethod MethodOf(Stop stop) => (stop.Method, _merit.Subproblem.Proximal) switch
    {
        (BlockMethod.Linear, not null) => BlockMethod.Separable,
        (BlockMethod.Transport, _) when _merit.Subproblem is not { Proximal: null, MayRaisePenalty: true } =>
            BlockMethod.QuasiNewton,
        (BlockMethod.Terms, not null) => BlockMethod.QuasiNewton,
        _ => stop.Method,
    };

    private double Advance(Stop stop, double share)
    {
        if (share > 0)
            _merit.Touch(stop.Block.Mask);
        return _extrapolation.Advance(stop.Block, share);
    }

    /// <summary>Returns what a solver of terms says they are worth.</summary>
    private double Visit(Stop stop, Aim aim, IMonitor monitor)
    {
        switch (MethodOf(stop))
        {
            case BlockMethod.Terms:
                _merit.Touch(stop.Block.Mask);
                return stop.Terms!.Visit(aim, monitor);
            case BlockMethod.Linear:
                stop.Linear.Visit();
                break;
            case BlockMethod.Transport:
                stop.Transport.Visit();
                break;
            case BlockMethod.Separable:
                stop.Separable.Visit();
                break;
            default:
                Descend(stop.Scope, monitor);
                break;
        }
        return double.NaN;
    }

    private void Descend(Scope scope, IMonitor monitor)
    {
        var descent = _descent.Value;
        if (monitor.IsInterrupted || !descent.Begin(scope))
            return;
        var goal = descent.Residual / 100;
        var steps = 0;
        while (steps < StepsPerVisit && descent.Residual > goal && descent.Step(monitor))
            steps++;
    }

    /// <summary>
    /// The smooth part of an objective of terms and proximable terms, given the value of the terms that one block
    /// appears in.
    /// </summary>
    private double ValueOfTerms(ProximableBlock block, double known)
    {
        var structure = _merit.Structure;
        var terms = _merit.Problem.Terms;
        var sum = structure.Constant + known
            + structure.SmoothValue(_merit.Point, new Extent(0, _merit.Problem.VariableCount));
        for (var t = 0; t < terms.Count; t++)
        {
            if ((terms[t].Blocks & block.Mask) == 0 && structure.TermWeights[t] != 0)
                sum += structure.TermWeights[t] * terms[t].Evaluate(_merit.Evaluator.Workspace, Blocks.All);
        }
        return sum;
    }

    /// <summary>Gives the variables that a linear block has left idle a use, as when a cluster is empty.</summary>
    private bool Revive() =>
        _route is [var first, .., var last]
        && MethodOf(first) == BlockMethod.Linear
        && MethodOf(last) == BlockMethod.Separable
        && last.Separable.HasIdleVariables && _revivals++ < MaxRevivals
        && first.Linear.CostliestGroup() is { } group && last.Separable.Revive(group, first.Block.Mask);

    /// <summary>A block with its solvers, which are made when first used.</summary>
    private sealed class Stop(MeritFunction merit, SweepPlan plan, BlockChoice choice)
    {
        public ProximableBlock Block => choice.Block;

        public BlockMethod Method => choice.Method;

        public Scope Scope { get; } = new([choice.Block]);

        public bool HasFaces { get; } = plan.Structure.PartsOf(choice.Block).Any();

        public IBlockSolver? Terms { get; } = choice.Terms?.CreateSolver(merit.Evaluator.Workspace);

        public LinearBlock Linear => field ??= new(merit, Scope);

        public TransportBlock Transport => field ??= new(merit, Scope, plan.Transport!);

        public SeparableBlock Separable => field ??= new(merit, Scope);
    }
}
