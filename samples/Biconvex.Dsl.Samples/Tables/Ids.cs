using System.Text;

namespace Biconvex.Dsl.Samples.Tables;

/// <summary>Numbers ids in their order of appearance, and keeps each as it was first spelled.</summary>
internal sealed class Ids
{
    private readonly Dictionary<string, int> numbers = [];
    private readonly List<string> spellings = [];

    /// <summary>Text that looks alike must compare alike, whichever system typed its accents and spaces.</summary>
    /// <remarks>Normalising throws for U+FFFE, which is no character.</remarks>
    public static string Key(string id) =>
        Ascii.IsValid(id) || id.Contains('\uFFFE') ? id : id.Replace('\u00A0', ' ').Normalize();

    public int NumberOf(string id)
    {
        var key = Key(id);
        if (numbers.TryGetValue(key, out var number))
            return number;
        spellings.Add(id);
        return numbers[key] = numbers.Count;
    }

    public bool Contains(string id) => numbers.ContainsKey(Key(id));

    public string[] ToArray() => [.. spellings];
}
