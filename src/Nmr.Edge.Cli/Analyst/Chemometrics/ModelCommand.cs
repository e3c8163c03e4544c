using System.CommandLine;
using Nmr.Edge.Analysis.Chemometrics;
using Nmr.Edge.Formats;

namespace Nmr.Edge.Cli.Analyst.Chemometrics;

/// <summary><c>nmr-edge model</c>, and what its two parts share.</summary>
internal static class ModelCommand
{
    public static Command Create() =>
        new(
            "model",
            "Train chemometric models, and predict with them.\nExample: nmr-edge model train oils.csv --target oil --method spa-lda --out oils.json"
        )
        {
            TrainCommand.Create(),
            PredictCommand.Create(),
        };

    public static ChemometricModel Load(string path)
    {
        try
        {
            return ChemometricModel.FromJson(InputFile.Load(path).Text);
        }
        catch (FormatException error)
        {
            throw new InputException(path, error.Message);
        }
    }
}
