using Biconvex.Dsl.Generators.Atoms;
using Biconvex.Dsl.Generators.Derivatives;
using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Text;

namespace Biconvex.Dsl.Generators.Emit;

/// <summary>Writes a formula and its gradient for as many entries of a map as one vector register holds.</summary>
/// <param name="code">Where they go.</param>
/// <param name="pass">The method that they are in.</param>
/// <param name="names">The scope of their locals.</param>
/// <param name="heldAs">Gives the code for an operand's view, slot or number.</param>
/// <param name="isTail">Whether these are the last entries of a column, which do not fill the register.</param>
internal sealed class LanesCode(
    SourceWriter code, Pass pass, NameScope names, Func<Operand, string> heldAs, bool isTail)
{
    public SourceWriter Code => code;

    public bool IsTail => isTail;

    /// <summary>The method of <c>Lanes</c> that loads, stores, adds or sums these entries.</summary>
    public string Access(string verb) => $"Bcx::Lanes.{verb}{(isTail ? "Tail" : "")}";

    public string Value(Formula formula) => Writer([formula]).Write(formula);

    public void AddGradient(Formula formula, ulong blocks)
    {
        var derivatives = Differentiation.Gradient(formula, new Given("weight"), blocks);
        var writer = Writer(derivatives.Select(derivative => derivative.Derivative));
        code.Line($"var weight = {Access("Load")}({pass.Gradient}, result, i, j);");
        foreach (var (operand, derivative) in derivatives)
        {
            // A weight of zero stays zero, since an unused entry may be infinitely steep.
            var mayBeInfinite = derivative.Nodes.Any(node => node is Over or Invocation or AtomCall);
            var change = mayBeInfinite ? $"weight.Select({writer.Write(derivative)})" : writer.Write(derivative);
            var view = operand.Kind == OperandKind.View ? heldAs(operand) : $"result.Fill({heldAs(operand)})";
            code.Line($"{Access("Add")}({pass.Gradient}, {view}, i, j, {change});");
        }
    }

    private FormulaWriter Writer(IEnumerable<Formula> formulas) => new(code, names, formulas, Read, isOnLanes: true);

    private string Read(Operand operand) => operand.Kind == OperandKind.View
        ? $"{Access("Load")}({pass.Values}, {heldAs(operand)}, i, j)"
        : pass.Read(operand, heldAs(operand));
}
