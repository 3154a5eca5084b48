package graphfile

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

const (
	square    = "a-b a-d b-c c-d"
	listed    = "a-b a-d b-c d-c" // the square, with d named before c
	incidence = "x-p x-q y-q y-r"
)

func tableExamples() []example {
	yes, no := Options{TwoMode: new(true)}, Options{TwoMode: new(false)}
	return []example{
		{name: "tabs and closing semicolons", text: "1\t2;\n2\t3;\n", want: numbers},
		{name: "quotes and closing semicolons", text: "\"a\",\"b\";\n\"b\",\"c\";\n", want: path},
		{name: "names that end in semicolons", text: "k;\tp;\np;\tc;\n", want: "k;-p; p;-c;"},
		{name: "commas in quotes", text: "from to when\na b \"[1, 2]\"\nb c \"[3, 4]\"\n", want: path},
		{name: "semicolons in quotes", text: "a,b,\"x;y\"\nb,c,\"z;y\"\n", options: Options{Unweighted: true}, want: path},
		{name: "bars in names", text: "s|a t|b 0.5\nt|b c 2\n", want: "s|a-t|b:0.5 t|b-c:2"},
		{name: "tags in names", text: "sp|a sp|b\nsp|c sp|d\n", want: "sp|a-sp|b sp|c-sp|d", note: "read as an edge"},
		{name: "bars and spaces in names", text: "New York|Los Angeles\nLos Angeles|San Jose\n", want: "New York-Los Angeles Los Angeles-San Jose"},
		{name: "coordinates as names", text: "0,0 0,1\n0,1 1,1\n", want: "0,0-0,1 0,1-1,1"},

		{name: "pandas' index", text: ",who,whom\n0,a,b\n1,b,c\n", want: path},
		{name: "pandas' index twice", text: ",Unnamed: 0,who,whom,n\n4,0,a,b,0.5\n9,1,b,c,2\n", want: weighted},
		{name: "pandas' index and numbered columns", text: ",0,1\n0,a,b\n1,b,c\n", want: path},
		{name: "pandas' index and numbers alone", text: ",0,1\n0,5,6\n1,6,7\n2,7,8\n", want: "5-6 6-7 7-8"},
		{name: "pandas' numbered columns", text: "0,1\na,b\nb,c\n", want: path},
		{name: "pandas' index as the source", text: ",pal,weight\na,b,0.5\nb,c,2\n", want: weighted},
		{name: "Parquet's index", text: "who,whom,n,__index_level_0__\na,b,0.5,3\nb,c,2,8\n", want: weighted},
		{name: "pandas' index and spaces", text: " who whom\n0 a b\n1 b c\n", want: path},
		{name: "R's write.csv", text: "\"\",\"V1\",\"V2\"\n\"1\",\"a\",\"b\"\n\"2\",\"b\",\"c\"\n", want: path},
		{name: "R's write.table of a subset", text: "\"who\" \"whom\"\n\"3\" \"a\" \"b\"\n\"8\" \"b\" \"c\"\n", want: path},
		{name: "R's column names", text: "V1,V2\na,b\nb,c\n", want: path},
		{name: "vertices like R's column names", text: "V1,V2\nV3,V4\n", want: "V1-V2 V3-V4", note: "read as an edge"},
		{name: "an id first", text: "id,user,friend\n1,1,2\n2,2,3\n", want: numbers},
		{name: "an id before names", text: "ID;wer;wen;Gewicht\n71;a;b;0,5\n75;b;c;2\n", want: weighted},
		{name: "an id that is the source", text: "id,boss,floor\n2,1,1\n3,2,2\n4,2,1\n", want: "1-2:1 2-3:2 2-4:1"},
		{name: "an id before unknown names", text: "id,a,b\n1,1,2\n2,2,3\n3,3,4\n4,4,5\n5,5,6\n", want: "1-2 2-3 3-4 4-5 5-6"},
		{name: "x is no id", text: "x,y,z\n1,2,3\n2,3,2\n", want: "1-2:3 2-3:2"},
		{name: "roles after numbers", text: "time,rating,user,friend\n5,4,1,2\n6,4,2,3\n", want: numbers},
		{name: "roles as a header", text: "follower,followee\na,b\nb,c\n", want: path},

		{name: "matrix with pandas' index", text: ",a,b,c\n0,0,1,0\n1,1,0,1\n2,0,1,0\n", want: path},
		{name: "matrix with pandas' columns", text: ",0,1,2\na,0,1,0\nb,1,0,1\nc,0,1,0\n", want: path},
		{name: "matrix with R's made-up names", text: "\"\",\"V1\",\"V2\",\"V3\"\n\"1\",0,1,0\n\"2\",1,0,1\n\"3\",0,1,0\n", want: numbers},
		{name: "matrix with R's row numbers", text: "a b c d\n1 0 1 0 1\n2 1 0 1 0\n3 0 1 0 1\n4 1 0 1 0\n", want: square},
		{name: "matrix with R's altered names", text: ",a.b,X7,c\na b,0,1,0\n7,1,0,1\nc,0,1,0\n", want: "a b-7 7-c"},
		{name: "matrix with NA", text: ",a,b,c\na,NA,0.5,0\nb,0.5,NA,2\nc,0,2,NA\n", want: weighted, note: "took NA for no edge in 3 cells"},
		{name: "matrix with rounding", text: ",a,b,c\na,0,0.5,0\nb,0.5000000000000001,0,2\nc,0,2,0\n", want: weighted},

		{name: "adjacency list", text: "# networkx\na b d\nb c\nc d\nd\nz\n", want: listed + " z", note: "adjacency list"},
		{name: "adjacency list of one width", text: "a,b,d\nb,a,c\nc,b,d\nd,a,c\n", want: listed},
		{name: "adjacency list like METIS", text: "5 1\n1 2 3 4\n2 3 4\n3 4\n4\n", want: "1-2 1-3 1-4 1-5 2-3 2-4 3-4"},
		{name: "adjacency list with a header", text: "node,neighbours\na,\"b,d\"\nb,c\nc,d\nd,\n", want: listed},
		{name: "adjacency list with colons", text: "1: [2]\n2: [1, 3]\n", want: numbers},
		{name: "adjacency list with a tab and commas", text: "1\t2\n2\t1,3\n3\t2\n", want: numbers},
		{name: "not an adjacency list: small weights", text: "1 2 3\n2 3 1\n3 4 2\n4 1 2\n", want: "1-2:3 1-4:2 2-3:1 3-4:2"},
		{name: "not an adjacency list: a title", text: "Ring\n1,2,3\n2,3,1\n3,4,2\n4,1,2\n", want: "1-2:3 1-4:2 2-3:1 3-4:2"},
		{name: "not an adjacency list: a title over names", text: "Ring\na,b\nb,c\nc,a\n", want: "a-b a-c b-c"},
		{name: "adjacency list with a title", text: "My club\n1 2 3\n2 3\n3\n", want: "1-2 1-3 2-3", note: "skipped 1 title line"},
		{name: "not TGF: a bare comment", text: "1 2\n2 3\n3 4\n#\n1 3\n", want: "1-2 1-3 2-3 3-4"},
		{name: "not LGL: groups under comments", text: "# 1\n1 2\n# 2\n2 3\n", want: numbers},

		{name: "users and items", text: "user_id,item_id\n1,1\n1,2\n2,2\n", want: "left:1-right:1 left:1-right:2 left:2-right:2", note: "--two-mode=false"},
		{name: "users and items of one kind", text: "user_id,item_id\n1,2\n2,3\n", options: no, want: numbers},
		{name: "users and items with names", text: "author,paper\nx,p\ny,p\n", want: "x-p p-y", note: "two-mode, with 2 and 1 vertices"},
		{name: "two modes declared", text: "1 1 0.5\n2 1 2\n", options: yes, want: "left:1-right:1:0.5 left:2-right:1:2"},
		{name: "incidence", text: ",p,q,r\nx,1,1,0\ny,0,1,1\n", want: incidence},
		{name: "incidence with a title and blanks", text: "Club\nwho;p;q;r\nx;1;1;\ny;;1;1\n", want: incidence},
		{name: "incidence of R", text: "p q r\nx 1 1 0\ny 0 1 1\n", want: incidence},
		{name: "incidence of truth values", text: ",p,q,r\nx,True,True,False\ny,False,True,True\n", want: incidence},
		{name: "square incidence", text: ",p,q,r\nx,1,1,0\ny,0,1,1\nz,0,0,0\n", want: incidence + " z"},
		{name: "square declared two-mode", text: "0 1 0\n1 0 0\n0 0 1\n", options: yes, want: "left:0-right:1 left:1-right:0 left:2-right:2"},

		{name: "STRING", text: "protein1 protein2 fusion combined_score\na b 0 150\nb c 0 900\n", want: "a-b:150 b-c:900"},
		{name: "p-values are not weights", text: "from,to,p.value\na,b,0.01\nb,c,0.2\n", want: path, note: "--transform neglog10"},
		{name: "a value is no e-value", text: "from,to,trade_value\na,b,0.5\nb,c,2\n", want: weighted},
		{name: "a logarithm is a weight", text: "from,to,-log10(pvalue)\na,b,0.5\nb,c,2\n", want: weighted},
		{name: "as is", text: "from,to,distance\na,b,0.5\nb,c,2\n", options: Options{Transform: "as-is"}, want: weighted},
		{name: "positive part", text: "a b 2\nb c -1\n", options: Options{Transform: "positive"}, want: "a-b:2 c", note: "negative values count as 0"},
		{name: "absolute values", text: "graph { a -- b [weight=0.5] b -- c [weight=-2] }", options: Options{Transform: "absolute"}, want: weighted},
		{name: "the column that suits", text: "from,to,weight,km\na,b,7,0\nb,c,7,3\n", options: Options{Transform: "distance"}, want: "a-b:1 b-c:0.5", note: "1/(1+(d/3)^2)"},
		{name: "copies of a point", text: ",a,b,c\na,0,0,3\nb,0,0,3\nc,3,3,0\n", options: Options{Transform: "distance"}, want: "a-b:1 a-c:0.5 b-c:0.5"},
		{name: "a triangle of distances", text: ",a,b,c\na,0,0,0\nb,3,0,0\nc,3,3,0\n", options: Options{Transform: "distance"}, want: "a-b:0.5 a-c:0.5 b-c:0.5"},
		{name: "repeats counted", text: "a b\nb a\na b\nb c\n", options: Options{CountRepeats: true}, want: "a-b:3 b-c:1"},
		{name: "weighted repeats counted", text: "a b 2\nb a 2\n", options: Options{CountRepeats: true}, want: "a-b:4"},
		{name: "rows counted", text: "a b 5\nb a 7\n", options: Options{CountRepeats: true, Unweighted: true}, want: "a-b:2"},
		{name: "strongest", text: "a b 9\na c 1\nb c 2\nc d 1\nd e 5\n", options: Options{Strongest: 1}, want: "a-b:9 b-c:2 d-e:5", note: "dropped 2 edges"},
		{name: "strongest with ties", text: "a b 2\na c 2\nb c 2\nc d 1\n", options: Options{Strongest: 1}, want: "a-b:2 a-c:2 b-c:2 c-d:1"},
	}
}

// adviceExamples are refused or doubted. Their note is a phrase of that message, and
// want is the graph that its first advice leads to.
func adviceExamples() []example {
	const triples = "a,eats,b\nb,eats,c\nc,eats,d\nd,eats,a\n"
	return []example{
		{text: "a b -1\nb c 1\n", want: path, note: "negative"},
		{text: ",a,b,c\na,1,0.5,-0.3\nb,0.5,1,2\nc,-0.3,2,1\n", want: weighted, note: "negative"},
		{text: "from,to,rho\na,b,0.5\nb,c,2\na,c,-1\n", want: weighted, note: "negative"},
		{text: "from,to,evalue\na,b,1e-20\nb,c,0\nc,d,0.01\nd,a,3\n", want: "a-b:20 b-c:20 c-d:2", note: "less is stronger"},
		{text: "a b 1e-30\nb c 1e-40\nc d 0.1\n", want: "a-b:30 b-c:40 c-d:1", note: "look like p-values"},
		{text: "a b 98 1e-30 7\nb c 71 1e-40 9\nc d 40 0.1 3\n", want: "a-b:30 b-c:40 c-d:1", note: "5 columns"},
		{text: "graph { a -- b [length=0] b -- c [length=2] }", want: "a-b:1 b-c:0.5", note: "less is stronger"},
		{text: "from,to,km\na,b,0\nb,c,2\n", options: Options{Weight: "km"}, want: "a-b:1 b-c:0.5", note: "stronger tie"},
		{text: "0 1 2 2\n1 0 2 2\n2 2 0 1\n2 2 1 0\n", want: "0-1:0.8 0-2:0.5 0-3:0.5 1-2:0.5 1-3:0.5 2-3:0.8", note: "as with distances"},

		{text: "a b d\nb c\nc d\n", want: listed, note: `"d" is not a number`},
		{text: "a b d\nb c\nc d\n", options: Options{Unweighted: true}, want: listed, note: "suggest otherwise"},
		{text: "1 2 3 4\n2 5\n", want: "1-2 1-3 1-4 2-5", note: "4 columns"},
		{text: "1 2\n2 3 4 5\n", want: "1-2 2-3 2-4 2-5", note: "4 columns"},
		{text: "a b\nb c\nz\n", want: path + " z", note: "two vertices"},
		{text: "0,a,b\n1,b,c\n", want: path, note: "not a number"},
		{text: "0,a,b,0.5\n1,b,c,2\n", want: weighted, note: "4 columns"},
		{text: triples, want: square, note: "not a number"},
		{text: triples, options: Options{Unweighted: true}, want: square, note: "suggest otherwise"},
		{text: "who,verb,whom\n" + triples, want: square, note: "not a number"},
		{text: "1,pp,2\n2,pp,3\n", want: numbers, note: "suggest otherwise"},
		{text: "a pp b 0.5\nb pp c 2\n", want: weighted, note: "4 columns"},
		{text: "who,with whom\na,b\nb,c\n", want: path, note: "line 1 was read as an edge"},
		{text: "who,whom,how\na,b,well\nb,c,badly\n", want: path, note: "if this line is a header"},
		{text: "who,whom,how,why\na,b,well,work\nb,c,badly,kin\n", want: path, note: "4 columns"},
		{text: "a,b,kin\nb,c,kin\n", want: path, note: "not a number"},

		{text: "1,1,0\n0,1,1\n0,0,0\n0,0,0\n", want: "left:0-right:0 left:0-right:1 left:1-right:1 left:1-right:2 left:2 left:3", note: "looks like a matrix"},
		{text: "p,q,r\n1,1,0\n0,1,1\n", want: "0-p 0-q 1-q 1-r", note: "looks like a matrix"},
		{text: ",p,q,r\nx,3,2,0\ny,0,1,5\n", want: "x-p:3 x-q:2 y-q:1 y-r:5", note: "looks like a matrix"},
		{text: ",p,q,r,s\nw,3,0,0,0\nx,0,2,0,0\ny,0,0,2,0\nz,0,0,0,2\n", want: "w-p:3 x-q:2 y-r:2 z-s:2", note: "has no column"},
		{text: ",p,q,r\n0,1,1,0\n1,0,1,1\n2,0,0,0\n", want: "0-p 0-q 1-q 1-r 2", note: "their names differ"},
		{text: "shop,sku\n1,1\n2,1\n", want: "left:1-right:1 left:2-right:1", note: "same vertex in both columns"},
		{text: "1\t1\t5\t881250949\n2\t1\t3\t891717742\n", want: "left:1-right:1:5 left:2-right:1:3", note: "same vertex in both columns"},
	}
}

// followAdvice adds the first run of flags that a message advises, as a user would.
func followAdvice(t *testing.T, message string, options Options) Options {
	t.Helper()
	const flag = `--(unweighted|two-mode)|--(source|target|weight|transform|format) ("[^"]*"|[\w.-]*\w)`
	run := regexp.MustCompile(`(?:use |\()((?:(?:` + flag + `) ?)+)`).FindStringSubmatch(message)
	if run == nil {
		t.Fatalf("no advice in %q", message)
	}
	texts := map[string]*string{
		"source": &options.Source, "target": &options.Target, "weight": &options.Weight, "transform": &options.Transform, "format": &options.Format,
	}
	for _, match := range regexp.MustCompile(flag).FindAllStringSubmatch(run[1], -1) {
		switch match[1] {
		case "unweighted":
			options.Unweighted = true
		case "two-mode":
			options.TwoMode = new(true)
		default:
			*texts[match[2]] = strings.Trim(match[3], `"`)
		}
	}
	return options
}

func TestAdviceGivesTheRightGraph(t *testing.T) {
	fraction := regexp.MustCompile(`\d+\.\d{9,}`)
	for _, e := range adviceExamples() {
		t.Run(e.text, func(t *testing.T) {
			g, err := parse(e.text, e.options)
			message := fmt.Sprint(err)
			if err == nil {
				message = strings.Join(g.Warnings, "; ")
			}
			if !strings.Contains(message, e.note) {
				t.Fatalf("the message %q lacks %q", message, e.note)
			}
			if g, err = parse(e.text, followAdvice(t, message, e.options)); err != nil {
				t.Fatalf("%q leads to %v", message, err)
			}
			got := fraction.ReplaceAllStringFunc(describe(g), func(x string) string {
				return fmt.Sprint(math.Round(must(strconv.ParseFloat(x, 64))*1e6) / 1e6)
			})
			if got != e.want || len(g.Warnings) > 0 {
				t.Errorf("%q leads to %q with the warnings %q, want %q", message, got, g.Warnings, e.want)
			}
		})
	}
}

// The first rows of a long list have few vertices in both columns.
func TestRowNumbersOfALongList(t *testing.T) {
	const n = 1000
	var rows strings.Builder
	for k := range 2 * n {
		fmt.Fprintf(&rows, "%d,%d,%d\n", k, k/2, (k/2+300+k%2*100)%n)
	}
	doubted := must(parse(rows.String(), Options{}))
	for _, g := range []*Graph{
		must(parse("id,a,b\n"+rows.String(), Options{})),
		must(parse(rows.String(), followAdvice(t, doubted.Note, Options{}))),
	} {
		if len(g.IDs) != n || g.Graph.NumEdges() != 2*n || g.Graph.Weighted() {
			t.Error(g.Note)
		}
	}
}

func TestSlipsInIdentifiersAreWarnings(t *testing.T) {
	var long strings.Builder
	for v := range maxSuspects + 1 {
		fmt.Fprintf(&long, "%d,%d.0\n", v, v+1)
	}
	for text, want := range map[string]string{
		"from,to\na,b\nb,NA\nc,NA\n":                   `"NA" is a vertex`,
		"from,to\n1,2.0\n2,3.0\n":                      `"2.0" and "2"`,
		"a\tb\nb\tc;\nc\td\n":                          `"c;" and "c"`,
		",p,q,r\nw,1,0,1\nx,?,1,0\ny,0,1,1\nz,1,1,0\n": "as the cells of a matrix",
		long.String():                                  `"1" and "1.0"`,
	} {
		if g := must(parse(text, Options{})); len(g.Warnings) != 1 || !strings.Contains(g.Warnings[0], want) || !strings.HasSuffix(g.Note, g.Warnings[0]) {
			t.Errorf("got the warnings %q, want %q", g.Warnings, want)
		}
	}
}

func TestTablesRaiseNoFalseAlarm(t *testing.T) {
	for _, e := range tableExamples() {
		if g := must(parse(e.text, e.options)); len(g.Warnings) > 0 && (e.note == "" || !strings.Contains(g.Warnings[0], e.note)) {
			t.Errorf("%s: %q", e.name, g.Warnings)
		}
	}
}

func TestRefusalsOfTables(t *testing.T) {
	for _, e := range []example{
		{text: "nodedef>name VARCHAR\na\nb\nedgedef>node1,node2\na,b\n", want: "is GDF"},
		{text: "1 Ann Lee\n2 Bob\n#\n1 2 knows\n", want: "is TGF"},
		{text: "a\nb\nc\n#\na b\n", want: "is TGF"},
		{text: "# a\nb 2\nc 1\n# b\nc 4\n", want: "is LGL"},
		{text: "# 1\n2\n3\n# 2\n3\n", want: "is LGL"},
		{text: "dl n=3 format=edgelist1\ndata:\n1 2\n", want: "is UCINET DL"},
		{text: "DL\nNR = 2, NC = 2\nDATA:\n0 1\n1 0\n", want: "is UCINET DL"},
		{text: "a b 1\n", options: Options{Transform: "log"}, want: "choose from as-is"},
		{text: "a b 1\n", options: Options{Transform: "distance", Unweighted: true}, want: "contradict"},
		{text: "a b -1\n", options: Options{Transform: "distance"}, want: "line 1: the value -1 is negative"},
		{text: "a b\n", options: Options{Transform: "distance"}, want: "no edge has a value"},
		{text: "a b\n", options: Options{Strongest: 3}, want: "needs weights"},
		{text: "a b 2\n", options: Options{Strongest: -1}, want: "--strongest is -1"},
		{text: "graph { a -- b }", options: Options{TwoMode: new(true)}, want: "this is DOT"},
		{text: ",p,q,r\nx,1,1,0\ny,0,1\nz,1,1,1\nw,0,0,1\n", want: "line 3: has 2 cells"},
	} {
		_, err := parse(e.text, e.options)
		wantError(t, err, e.want)
	}
}
