using Biconvex.Dsl.Generators.Derivatives;
using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Text;

namespace Biconvex.Dsl.Generators.Emit;

/// <summary>Writes a term's loss and its two derivatives as a struct of straight-line vector code.</summary>
internal static class LossEmitter
{
    private const string Parameters =
        "Bcx::Lanes prediction, Bcx::LossData data, out Bcx::Lanes first, out Bcx::Lanes second";

    public static void Write(SourceWriter code, LossCode loss, string source)
    {
        var exact = Differentiation.OfLoss(loss.Formula, isForStep: false);
        var model = Differentiation.OfLoss(loss.Formula, isForStep: true);
        code.Comment($"What one cell of {source} costs, and the derivatives of that in its prediction.");
        code.Block($"private readonly struct {loss.Name} : Bcx::ILoss", () =>
        {
            code.Line($"public static int DataCount => {Math.Max(1, loss.Data.Count)};");
            if (loss.HasDomain)
                code.Line("public static bool HasDomain => true;");
            if (loss.AffineAtZeroOf >= 0)
                code.Line($"public static int AffineAtZeroOf => {loss.AffineAtZeroOf};");
            Method(code, "Expand", body => Expand(body, loss, exact));
            Method(code, "Model", body =>
            {
                if (model.Equals(exact))
                    body.Line("return Expand(prediction, data, out first, out second);");
                else
                    Expand(body, loss, model);
            });
        });
    }

    private static void Method(SourceWriter code, string name, Action<SourceWriter> body)
    {
        code.Line();
        code.Line(Spelling.Inlined);
        code.Block($"public static Bcx::Lanes {name}({Parameters})", () => body(code));
    }

    private static void Expand(SourceWriter code, LossCode loss, (Formula First, Formula Second) derivatives)
    {
        List<Operand> data = [.. loss.Data];
        var writer = new FormulaWriter(
            code,
            new(["prediction", "data", "first", "second"]),
            [derivatives.First, derivatives.Second, loss.Formula],
            operand => operand.Blocks != 0 ? "prediction" : $"data[{data.IndexOf(operand)}]",
            isOnLanes: true);
        code.Line($"first = {writer.Write(derivatives.First)};");
        code.Line($"second = {writer.Write(derivatives.Second)};");
        code.Line($"return {writer.Write(loss.Formula)};");
    }
}
