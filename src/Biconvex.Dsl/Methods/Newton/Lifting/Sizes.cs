using System.Runtime.CompilerServices;
using Biconvex.Dsl.Evaluation;
using Biconvex.Dsl.Optimality;

namespace Biconvex.Dsl.Methods.Newton;

/// <summary>The typical size of each column and row of a lifted problem, and of a term of its Lagrangian.</summary>
internal sealed class Sizes(Layout layout)
{
    /// <summary>The share of a multiplier's term that counts towards the <see cref="Level"/>.</summary>
    private const double MultiplierShare = 1e-3;

    private double _objective;

    public double[] Columns { get; } = new double[layout.ColumnCount];

    public double[] Rows { get; } = new double[layout.Rows.Length];

    /// <summary>The size of a term of the objective, or more where the multipliers have outgrown it.</summary>
    public double Level { get; private set; }

    /// <summary>The natural curvature in a column.</summary>
    public double ColumnUnit(int column) => Level / (Columns[column] * Columns[column]);

    /// <summary>The natural change of a row for a unit change of its multiplier.</summary>
    public double RowUnit(int row) => Rows[row] * Rows[row] / Level;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(Scaling scaling, Subproblem subproblem, bool hasObjective)
    {
        for (var column = 0; column < layout.Inputs.Length; column++)
            Columns[column] = scaling.Inputs[layout.Inputs[column]];
        foreach (var epigraph in layout.Epigraphs)
            Columns.AsSpan(epigraph.Auxiliaries.Start, epigraph.Auxiliaries.Count).Fill(Columns[epigraph.Column]);
        var penalties = 0.0;
        for (var row = 0; row < layout.FirstAtomRow; row++)
        {
            Rows[row] = scaling.Outputs[layout.Rows[row].Output];
            if (row < layout.PenalisedCount)
            {
                var cost = subproblem.Penalty.Of(layout.Rows[row].Output - Sparsity.FirstRow) * Rows[row];
                penalties = Math.Max(penalties, subproblem.Penalty.IsSquared ? cost * Rows[row] : cost);
            }
        }
        foreach (var call in layout.AtomCalls)
            Rows.AsSpan(call.Rows.Start, call.Rows.Count).Fill(Columns[call.Column]);
        Level = _objective = hasObjective ? subproblem.ObjectiveWeight * scaling.Objective
            : penalties > 0 ? penalties / Scaling.InitialPenalty
            : scaling.Objective;
    }

    public void SetLevel(double level) => Level = _objective = level;

    /// <summary>Sets the <see cref="Level"/> for these multipliers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Follow(double[] multipliers)
    {
        Level = _objective;
        for (var row = 0; row < layout.PenalisedCount; row++)
            Level = Math.Max(Level, MultiplierShare * Math.Abs(multipliers[row]) * Rows[row]);
    }
}
