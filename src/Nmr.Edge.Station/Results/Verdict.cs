using System.Text.Json.Serialization;

namespace Nmr.Edge.Station.Results;

[JsonConverter(typeof(JsonStringEnumConverter<Verdict>))]
public enum Verdict
{
    /// <summary>The measurement cannot be trusted. A flag names the cause.</summary>
    [JsonStringEnumMemberName("invalid")]
    Invalid,

    [JsonStringEnumMemberName("fail")]
    Fail,

    [JsonStringEnumMemberName("pass")]
    Pass,
}
