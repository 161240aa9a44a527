using System.Runtime.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.LinearAlgebra;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Methods.Newton;

/// <summary>
/// One thread's evaluator and derivatives of a model, with the subproblem in hand. All layouts of the model share it.
/// </summary>
internal sealed class ModelView
{
    private Evaluator? _exact;
    private bool? _isQuadraticProgram;

    public ModelView(Problem problem, Sparsity sparsity, WorkArrays arrays)
    {
        Problem = problem;
        Sparsity = sparsity;
        Treatment = new(problem);
        Rule = new(problem);
        Evaluator = new(problem, arrays) { AtomRule = Rule };
        Linearization = new(Evaluator, sparsity);
    }

    public WorkArrays Arrays => Evaluator.Arrays;

    public Problem Problem { get; }

    public Sparsity Sparsity { get; }

    public Treatment Treatment { get; }

    public EpigraphRule Rule { get; }

    public Evaluator Evaluator { get; }

    public Linearization Linearization { get; }

    public Subproblem Subproblem { get; private set; } = null!;

    public IMonitor Monitor { get; private set; } = null!;

    /// <summary>Whether the whole model, with its atoms lifted, is a linear or a convex quadratic program.</summary>
    public bool IsQuadraticProgram => _isQuadraticProgram ??= FindIfQuadratic();

    public void Begin(Subproblem subproblem, IMonitor monitor)
    {
        Subproblem = subproblem;
        Monitor = monitor;
        Treatment.Read(subproblem.Block, subproblem.MayEnforceRows, subproblem.Shifts);
    }

    /// <summary>
    /// The value of a row, of an atom's argument or of a domain constraint, at the point last evaluated.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Output(int output) =>
        output < Sparsity.FirstArgument
            ? Evaluator.Row(output - Sparsity.FirstRow)
            : Evaluator.Workspace.Values[Sparsity.OutputSlots[output]];

    /// <summary>
    /// Reports the point last evaluated to the monitor, with its atoms at their true values. Returns whether to go on.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool EndSweep()
    {
        var exact = Evaluator;
        if (!Problem.AtomCalls.IsEmpty)
        {
            exact = _exact ??= new(Problem, Arrays) { AtomRule = new EpigraphRule(Problem) };
            exact.EvaluateAt(Evaluator.Point);
        }
        return Monitor.EndSweep(exact.Point, exact.Objective, exact.MaxViolation()) && !Monitor.IsInterrupted;
    }

    private bool FindIfQuadratic()
    {
        var degrees = Evaluator.Degrees(block: null);
        var outputs = Sparsity.OutputSlots;
        foreach (var slot in outputs[Sparsity.FirstRow..])
        {
            if (degrees[slot] > 1)
                return false;
        }
        return degrees[outputs[0]] <= 2 && !JoinsBlocks();
    }

    /// <summary>
    /// Whether the Hessian has an entry between two blocks. Without one, convexity in each is convexity.
    /// </summary>
    private bool JoinsBlocks()
    {
        var (starts, columns) = Sparsity.Hessian;
        for (var number = 1; number <= Problem.BlockCount && !Problem.HasOneBlock; number++)
        {
            var block = Problem.Block(number);
            if (columns.AsSpan(starts[block.Start]..starts[block.End]).ContainsAnyInRange(block.End, int.MaxValue))
                return true;
        }
        return starts[Problem.VariableCount] < columns.Length && !Problem.HasOneBlock;
    }
}
