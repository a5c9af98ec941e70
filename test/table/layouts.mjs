// Four points in the layouts that instruments, agencies and spreadsheets export. Each gives its text and its flags.
export const POINTS = { t: [0, 1, 2, 3], y: [1, 3.1, 4.9, 7.2] };

const rows = (write) => POINTS.t.map((t, i) => write(t, POINTS.y[i].toFixed(1), i)).join('\n');
const csv = rows((t, y) => `${t},${y}`);
const tsv = csv.replaceAll(',', '\t');
const byPlace = { columns: ['1', '2'] };

export const layouts = {
  'a spectrometer with marks round its data': [
    `Data File\n++++++++++++\nIntegration Time (usec): 20000\nSpectra Averaged: 1\n>>>>>Begin Spectral Data<<<<<\n${tsv}\n>>>>>End Spectral Data<<<<<\n`,
    byPlace,
  ],
  'a spectrometer with settings above and below': [
    `TITLE,sample 4\nXUNITS,NANOMETERS\nFIRSTX,0.0000\nNPOINTS,4\nXYDATA\n${csv}\n\n##### Extended Information\n[Comments]\nSample name,a\nResponse,0.06 sec\nScan speed,400\n`,
    byPlace,
  ],
  'JCAMP-DX': [`##TITLE= a\n##NPOINTS= 4\n##XYPOINTS=(XY..XY)\n${csv}\n##END=\n`, byPlace],
  'repeated names and a long footer': [
    `A,,B,,\nt,y,t,y,\n${rows((t, y) => `${t},${y},${t},0.${t + 5},`)}\n\nA\n${'Slit width  2.000\nBeam mode,Double\n'.repeat(30)}`,
  ],
  'a potentiostat with a table of settings first': [
    `EXPLAIN\nTAG\tCV\nVINIT\tPOTEN\t0.1\tF\nVLIMIT\tPOTEN\t0.9\tF\nCURVE\tTABLE\t4\n\tPt\tt\ty\tOver\n\t#\ts\tV\tbits\n${rows((t, y, i) => `\t${i}\t${t}\t${y}\t...`)}\nEXPERIMENTABORTED\tTOGGLE\tT\n`,
  ],
  'a potentiostat with results above': [
    `Mar. 3, 2020 10:11:12\nCyclic Voltammetry\n\nInit E (V) = 0\nHigh E (V) = 0.6\n\nSegment 1:\nEp = 0.25V\n\nt, y\n\n${csv.replaceAll(',', ', ')}\n`,
  ],
  'an oscilloscope with settings in its row of units': [
    `t,y,Start,Step,\nIndex,Volt,-1e-05,2e-09\n${rows((t, y) => `${t},${y},`)}\n`,
  ],
  'an oscilloscope with settings beside its data': [
    `${rows((t, y, i) => `${['Record Length,4', 'Sample Interval,1', 'Source,CH1', ','][i]},,${t},${y},`)}\n`,
    { columns: ['4', '5'] },
  ],
  'a plate reader with elapsed times, unused rows and a summary': [
    `Read 1\n\nt\ty\n${rows((t, y) => `0:00:0${t}\t${y}`)}\n0:00:00\n0:00:00\n\nResults\n\t1\t2\nA\t0.75\t0.5\trate\n`,
  ],
  'a plate reader with an end mark': [
    `##BLOCKS= 1\nPlate:\tP1\t1.3\tKinetic\nt\ty\n${tsv}\n\n~End\nOriginal Filename: a; Date Last Saved: 1/2/2020\n`,
  ],
  'the second of two tables': [`Standards\nconc,od\n1,0.1\n2,0.2\n4,0.41\n8,0.8\n9,0.93\n\nSamples\nt,y\n${csv}\n`],
  'a table straight below another': [`conc,od,sd\n1,0.1,0.01\n2,0.2,0.02\n4,0.41,0.02\n\nt,y\n${csv}\n`],
  'an agency with notes below': [
    `"Table 3: growth"\n\n"t","y"\n${csv}\n\n"Footnotes:"\n1,"Revised in 2020."\n2,"Provisional."\n\n"Source: survey 7"\n`,
  ],
  'a query with a count of its rows': [` t |  y\n---+-----\n${rows((t, y) => ` ${t} | ${y}`)}\n(4 rows)\n`],
  'prose in comments': [`# Please cite\n# this work when you use it.\n#\n${csv.replaceAll(',', ' ')}\n`, byPlace],
  'a total and then a source': [`item,t,y\n${rows((t, y) => `a,${t},${y}`)}\nTotal,6,16.2\nSource: bench 2,,\n`],
  'a sum and a mean in Latvian': [
    `item;t;y\n${rows((t, y, i) => `${'abcd'[i]};${t};${y}`)}\nKopā;6;16.2\nVidējais;1.5;4.05\n`.replaceAll('.', ','),
  ],
  'a sum with no label': [`t,y\n${csv}\n6,16.2\n`],
  'a sum below a blank row': [`t,y\n${csv}\n,\n6,16.2\n`],
  'a total that stands first': [`item,t,y\nAll,6,16.2\n${rows((t, y, i) => `s${i},${t},${y}`)}\n`],
  'a label in a column of numbers': [`t,y\n${csv}\n合計,16.2\n`],
  'statistics below': [
    `item,t,y\n${rows((t, y, i) => `s${i},${t},${y}`)}\nKeskiarvo,1.5,4.05\nHajonta,1.29,2.64\nn,4,4\n`,
  ],
  subtotals: ['site,t,y\nn1,0,1.0\nn2,1,3.1\nNord,1,4.1\ns1,2,4.9\ns2,3,7.2\nSud,5,12.1\nEnsemble,6,16.2\n'],
};
