using Nmr.Edge.Cli.Shell;
using Nmr.Edge.Station.History;

namespace Nmr.Edge.Cli.Operator;

/// <summary>The <see cref="FilterWords"/> as options.</summary>
internal static class FilterOptions
{
    private static readonly Dictionary<FilterWord, Setting> Options = FilterWords.All.ToDictionary(
        word => word,
        word => new Setting(word.Name, word.Placeholder, word.Help)
    );

    public static Setting Method => Options[FilterWords.Method];

    /// <summary>All but the method, which <c>reprocess</c> needs another name for.</summary>
    public static Setting[] Common => [.. FilterWords.All.Where(word => word != FilterWords.Method).Select(word => Options[word])];

    public static ResultFilter Read(SettingValues values, Setting method)
    {
        return FilterWords.Read(word => values.Text(OptionOf(word)), (word, problem) => values.Wrong(OptionOf(word), problem));

        Setting OptionOf(FilterWord word) => word == FilterWords.Method ? method : Options[word];
    }
}
