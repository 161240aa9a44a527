using System.Collections;
using System.Globalization;

namespace Biconvex.Dsl.Evaluation;

/// <summary>Names the members of collections by path, as in <c>Sites[north].Tanks[2].Level</c>.</summary>
internal static class MemberNames
{
    /// <summary>The members of a collection, each with its index or its key; null for anything else.</summary>
    public static List<(string Name, object Key, object? Value)>? Of(string name, object collection)
    {
        if (collection is not IDictionary dictionary)
            return (collection as IEnumerable)?.Cast<object?>()
                .Select((value, index) => ($"{name}[{index}]", (object)index, value))
                .ToList();

        // Keys that print alike are told apart by their order.
        Dictionary<string, int> uses = [];
        List<(string, object, object?)> members = [];
        foreach (DictionaryEntry entry in dictionary)
        {
            var key = Convert.ToString(entry.Key, CultureInfo.InvariantCulture) ?? "";
            var use = uses[key] = uses.GetValueOrDefault(key) + 1;
            members.Add((use == 1 ? $"{name}[{key}]" : $"{name}[{key}]#{use}", entry.Key, entry.Value));
        }
        return members;
    }

    /// <summary>
    /// Whether a path names a variable. It may stop at a collection or a part, and may leave out any index or key.
    /// </summary>
    public static bool Covers(ReadOnlySpan<char> path, ReadOnlySpan<char> name)
    {
        var common = path.CommonPrefixLength(name);
        var rest = name[common..];
        if (common == path.Length)
            return common > 0 && rest is [] or ['.' or '[', ..];
        if (rest is not ['[', ..])
            return false;

        // A key may itself hold a bracket.
        for (var end = 1; end < rest.Length; end++)
        {
            if (rest[end - 1] == ']' && rest[end] is '.' or '[' && Covers(path[common..], rest[end..]))
                return true;
        }
        return false;
    }

    /// <summary>A path without its indices and keys, which names all the members together.</summary>
    public static string WithoutKeys(string name)
    {
        var depth = 0;
        return string.Concat(name.Where(letter => (letter == ']' ? depth-- : letter == '[' ? ++depth : depth) == 0));
    }
}
