using Biconvex.Dsl.CompilerServices;
using Biconvex.Dsl.Evaluation;

namespace Biconvex.Dsl.Methods.BlockDescent;

/// <summary>
/// The atoms and rows that read only held variables, and so are constants. As a rule, it gives those atoms their true
/// values and leaves all others at the zeros of a new workspace.
/// </summary>
internal sealed class HeldParts : AtomRule
{
    /// <summary>The share of its terms by which rounding may make a row miss, after a projection onto it.</summary>
    private const double ProjectionError = 1e-12;

    private byte[] _degrees = [];
    private bool[] _isMet = [];

    /// <summary>Finds them, given an evaluation under this rule, and evaluates again.</summary>
    public void Find(Evaluator origin)
    {
        var rows = origin.Problem.Rows;
        if (origin.Problem.Binder.HeldValues.Count == 0 || rows.Length + origin.Problem.AtomCalls.Length == 0)
            return;
        _degrees = origin.Degrees(block: null);
        origin.Evaluate();
        var sizes = origin.MeasureValues(Parts.Constraints);
        _isMet = new bool[rows.Length];
        for (var i = 0; i < rows.Length; i++)
        {
            var rounding = ProjectionError * sizes[rows[i].Slot];
            _isMet[i] = IsConstant(rows[i].Slot) && double.IsFinite(rounding) && origin.Violation(i) <= rounding;
        }
    }

    public bool IsConstant(int slot) => _degrees.Length > 0 && _degrees[slot] == 0;

    /// <summary>Whether a row is a constant that holds. One that fails is penalised, so that it is reported.</summary>
    public bool IsMet(int row) => _isMet.Length > 0 && _isMet[row];

    public override void EvaluateAll(Workspace workspace, Extent calls)
    {
        for (var k = calls.Start; _degrees.Length > 0 && k < calls.End; k++)
        {
            if (IsConstant(workspace.Binder.AtomCalls.Items[k].Result))
                base.EvaluateAll(workspace, new(k, 1));
        }
    }
}
