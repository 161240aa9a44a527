using Biconvex.Dsl.Generators.Ir;
using Biconvex.Dsl.Generators.Text;

namespace Biconvex.Dsl.Generators.Emit;

/// <summary>
/// A method of a region while its steps write it. It notes what they mention, so that no more is declared.
/// </summary>
internal sealed class Pass(PassEmitter regions, NameScope classNames)
{
    /// <summary>The parameters and locals that every pass may have.</summary>
    private static readonly string[] Reserved =
    [
        "workspace", "partials", "changed", "blocks", "extent", "rows", "row", "index", "step",
        "value", "gradient", "weight", "result", "sums", "rest", "i", "j",
    ];

    public PassEmitter Regions => regions;

    /// <summary>The scope of the locals of its steps.</summary>
    public NameScope Locals { get; } = classNames.Inner(Reserved);

    public bool UsesValues { get; private set; }

    public bool UsesGradient { get; private set; }

    public bool UsesWantedBlocks { get; private set; }

    /// <summary>The array of the value in each slot.</summary>
    public string Values
    {
        get
        {
            UsesValues = true;
            return "value";
        }
    }

    /// <summary>The array of the derivative in each slot.</summary>
    public string Gradient
    {
        get
        {
            UsesGradient = true;
            return "gradient";
        }
    }

    /// <summary>The blocks whose gradient the solver asked for.</summary>
    public string WantedBlocks
    {
        get
        {
            UsesWantedBlocks = true;
            return "blocks";
        }
    }

    /// <summary>The value of an operand, from the code for its slot or for the number itself.</summary>
    public string Read(Operand operand, string held) => operand.Kind == OperandKind.Number ? held : $"{Values}[{held}]";
}
