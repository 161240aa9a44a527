using Biconvex.Dsl.Global.Factorable;
using Biconvex.Dsl.Global.Relaxing;
using Biconvex.Dsl.Global.Simplex;

namespace Biconvex.Dsl.Global.Search;

/// <summary>Searches one node at a time: bounds it, looks for points in it, narrows its box, and splits it.</summary>
internal sealed class NodeSolver
{
    /// <summary>A box is narrowed by optimising again if that took this share off its ranges.</summary>
    private const double WorthwhileShrinkage = 0.05;

    /// <summary>How often, at most, the root's box and any other's are narrowed so.</summary>
    private const int RootTightenings = 15, NodeTightenings = 2;

    /// <summary>Boxes are narrowed so at every fourth level, with up to this share of all pivots.</summary>
    private const double TighteningShare = 0.3;

    /// <inheritdoc cref="TighteningShare"/>
    private const int TighteningInterval = 4;

    /// <summary>How often a box that cannot be split is given more tangents before it is left open.</summary>
    private const int MaxAttempts = 200;

    private readonly Tree _tree;
    private readonly FactorableProgram _program;
    private readonly DualSimplex _simplex;
    private readonly Propagator _propagator;
    private readonly Tightener _tightener;
    private readonly Bounder _bounder;
    private readonly Brancher _brancher;
    private readonly PointFinder _finder;
    private readonly PseudoCosts _costs;
    private readonly UnboundedRanges _unbounded;

    public NodeSolver(Tree tree, FactorableProgram program, RowProduct[] rowProducts, PseudoCosts costs)
    {
        var relaxation = new Relaxation(program, rowProducts);
        _tree = tree;
        _program = program;
        _costs = costs;
        _simplex = relaxation.Simplex;
        _propagator = new(program);
        _tightener = new(program, relaxation, _propagator);
        _bounder = new(tree, program, relaxation, _propagator, _tightener);
        _brancher = new(program, tree.Settings.UsesPseudoCosts ? costs : null);
        _finder = new(tree, program, _simplex);
        _unbounded = new(tree, program);
    }

    private Incumbent Incumbent => _tree.Incumbent;

    /// <summary>Raises the node's bound. Returns its children, or none if it is closed or cannot be split.</summary>
    public Node[] Solve(Node node)
    {
        var isRoot = node.Depth == 0;
        var inherited = node.Bound;
        var box = isRoot ? node.Box : node.Split.Half(node.Box, node.IsUpper);
        _bounder.Start = node.Start;
        if (isRoot && _propagator.Run(box, Incumbent.Objective))
            _unbounded.RefuseIfLarge();
        var known = Incumbent.Point;
        if (isRoot && known is not null)
            _bounder.AddTangents(known, box);
        var isOpen = _bounder.Raise(node, box);
        if (!isRoot)
            _costs.Observe(node.Split, node.IsUpper, Math.Min(node.Bound, Incumbent.Objective) - inherited);

        var tightenings = TighteningsFor(node);
        var attempts = 0;
        while (isOpen)
        {
            var split = _brancher.Choose(_simplex, box, _tree.WholeBox, _bounder.GapAbove(node.Bound));
            _finder.Look(_brancher.WorstError, _tree.WholeBox);
            if (node.Bound >= _tree.Cutoff)
                break;
            if (isRoot)
                _tree.Report();
            _unbounded.Watch(_brancher.MetUnboundedRange, Incumbent.Objective - inherited, _simplex.Work);
            if (Incumbent.Point is { } best && best != known)
            {
                // A better incumbent narrows the box by itself.
                _bounder.AddTangents(known = best, box);
            }
            else if (tightenings-- > 0)
            {
                if (_tightener.ByOptimising(box, _bounder.Start, Incumbent.Objective, isRoot) < WorthwhileShrinkage)
                    tightenings = 0;
            }
            else if (isRoot && node.Bound == double.NegativeInfinity && _unbounded.Refusal() is { } refusal)
            {
                throw refusal;
            }
            else if (split is not null)
            {
                return Branch(node, box, split.Value);
            }
            else if (_bounder.IsOutOfTangents || ++attempts > MaxAttempts)
            {
                // The point is as good as feasible, and yet it failed the check.
                Incumbent.Descend(_program.PointOf(_simplex.Point));
                break;
            }
            isOpen = _bounder.Raise(node, box, persists: attempts > 0);
        }
        return [];
    }

    private int TighteningsFor(Node node) =>
        !_tree.Settings.TightensByOptimising ? 0
        : node.Depth == 0 ? RootTightenings
        : node.Depth % TighteningInterval == 0 && _tightener.Work <= TighteningShare * _simplex.Work ? NodeTightenings
        : 0;

    private Node[] Branch(Node node, Box box, Split split)
    {
        if (!_propagator.Run(box, Incumbent.Objective))
        {
            node.Bound = double.PositiveInfinity;
            return [];
        }
        var lower = new Node(box, _bounder.Start, node.Depth + 1, split, IsUpper: false) { Bound = node.Bound };
        return [lower, lower with { IsUpper = true }];
    }
}
